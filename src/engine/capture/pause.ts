import { readState, writeState } from '../../config/state.ts';
import { messageOf } from '../../support/errors.ts';
import type { Core } from '../core.ts';
import type { Recorder } from '../recording/recorder.ts';
import type { Capture } from './capture.ts';

const LOCK_POLL_MS = 1000;

/** Closes the microphone: for the user, until they say otherwise, and with `pause_when_locked` for a locked screen. */
export class Pause {
  private byUser = false;
  private isLocked = false;
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly capture: Capture,
    private readonly recorder: Recorder,
  ) {}

  /** Call it before any input is opened. */
  async restore(): Promise<void> {
    this.byUser = (await readState()).paused === true;
    if (this.byUser)
      this.core.notices.holdAWhile(
        'paused',
        'info',
        'Earshot is still paused. `earshot resume` opens the microphone.',
      );
    await this.watchLock();
  }

  async set(paused: boolean): Promise<void> {
    const isNews = paused !== this.byUser;
    this.byUser = paused;
    this.apply();
    this.core.notices.clear('paused');
    if (isNews)
      await writeState({ paused }).catch((error) =>
        this.core.notices.say('warning', `This will not outlive a restart: ${messageOf(error)}`),
      );
  }

  /** Not every locker sends a signal, so it asks. */
  async watchLock(): Promise<void> {
    const wanted = () => this.core.settings().pause_when_locked;
    this.isLocked = wanted() && (await (await import('../../desktop/screen-lock.ts')).isScreenLocked());
    this.apply();
    clearTimeout(this.timer);
    if (wanted()) this.timer = setTimeout(() => void this.watchLock(), LOCK_POLL_MS).unref();
  }

  close(): void {
    clearTimeout(this.timer);
  }

  private apply(): void {
    const paused = this.byUser || this.isLocked;
    if (paused === this.capture.paused) return;
    if (!paused) return void this.capture.resume();
    this.recorder.stopAll();
    this.capture.pause();
  }
}
