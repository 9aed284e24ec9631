import type { AudioFormat } from '../../audio/format.ts';
import { isFlat } from '../../audio/levels.ts';
import type { SourceListener } from '../../audio/sources/source.ts';
import { openSource } from '../../audio/sources/sources.ts';
import { messageOf } from '../../support/errors.ts';
import type { InputStatus } from '../status.ts';

export interface InputListeners extends Pick<SourceListener, 'onAudio' | 'ready'> {
  /** The stream has closed. With `forGood`, it will not be opened again. */
  onClosed(forGood: boolean): void;
  onStatus(status: InputStatus, before: InputStatus): void;
}

// A stall is counted in ticks and not by the clock, so that the engine's own pauses are not taken for one.
const TICK_MS = 350;
const STALLED_TICKS = 4;
const REOPEN_TICKS = 12;
const SILENT_SECONDS = 5;
/** While a server restarts, falling back to ALSA would take the sound card from under it. */
const LOYAL_ATTEMPTS = 15;

/** Keeps one input open: notices when it ends, stalls or goes dead, and opens it again. */
export class Input {
  status: InputStatus;
  /** Resolves when the first attempt to open it has ended, with the error if it failed. */
  readonly firstAttempt: Promise<unknown>;
  private source: Awaited<ReturnType<typeof openSource>> | undefined;
  private backend: string | undefined;
  /** Callbacks from an earlier source are ignored. */
  private generation = 0;
  private failures = 0;
  private quietTicks = 0;
  private flatFrames = 0;
  private soundOn: readonly number[] | undefined;
  private retry: NodeJS.Timeout | undefined;
  private readonly watchdog = setInterval(() => this.tick(), TICK_MS);

  constructor(
    spec: string,
    private readonly channels: readonly string[],
    private readonly listeners: InputListeners,
  ) {
    this.status = { ...closedInput(spec), opening: true };
    this.firstAttempt = this.open();
  }

  close(): void {
    this.generation++;
    clearTimeout(this.retry);
    clearInterval(this.watchdog);
    this.source?.close();
    this.source = undefined;
  }

  private async open(): Promise<unknown> {
    const generation = ++this.generation;
    this.soundOn = undefined;
    const isCurrent = () => generation === this.generation;
    const listener: SourceListener = {
      onAudio: (samples, format) => isCurrent() && this.heard(samples, format),
      onEnd: (reason) => isCurrent() && this.lost(reason),
      onSoundElsewhere: (channels) => {
        this.soundOn = channels.length > 0 ? channels : undefined;
      },
      ready: this.listeners.ready,
    };
    const backend = this.failures < LOYAL_ATTEMPTS ? this.backend : undefined;
    try {
      const source = await openSource(this.status.spec, listener, { channels: this.channels, backend });
      if (!isCurrent()) return source.close();
      Object.assign(this, { source, backend: source.backend, quietTicks: 0 });
      this.update({ name: source.name });
      return undefined;
    } catch (error) {
      if (!isCurrent()) return undefined;
      this.update({ ok: false, opening: false, error: messageOf(error) });
      this.openLater();
      return error;
    }
  }

  private openLater(): void {
    const delayMs = this.failures === 0 ? 0 : this.failures < 30 ? Math.min(1000, 200 * this.failures) : 4000;
    this.failures++;
    this.retry = setTimeout(() => void this.open(), delayMs);
  }

  private heard(samples: Float32Array, format: AudioFormat): void {
    const { sampleRate, channels } = format;
    this.quietTicks = 0;
    this.flatFrames =
      this.soundOn || isFlat(samples, channels) ? this.flatFrames + samples.length / channels : 0;
    const silent = this.flatFrames > SILENT_SECONDS * sampleRate;
    const sound_on = silent ? this.soundOn : undefined;
    this.listeners.onAudio(samples, format);
    // The first block may come before the source, and so its name, is known.
    if (
      this.source &&
      (!this.status.ok || silent !== this.status.silent || sound_on !== this.status.sound_on)
    ) {
      this.update({
        ok: true,
        opening: false,
        error: null,
        silent,
        sound_on,
        channels,
        sample_rate: sampleRate,
      });
    }
  }

  private lost(reason: string): void {
    const forGood = Boolean(this.source?.once);
    this.generation++;
    this.source?.close();
    this.source = undefined;
    this.fail(`Lost ${this.status.name ?? this.status.spec}: ${reason}.${forGood ? '' : ' Trying again.'}`);
    this.listeners.onClosed(forGood);
    if (!forGood) this.openLater();
  }

  private tick(): void {
    if (!this.source) return;
    this.quietTicks++;
    // Only a stream that has lasted clears the backoff, or one that dies at once would be reopened in a spin.
    if (this.quietTicks === 1 && this.status.ok) this.failures = Math.floor(Math.min(this.failures, 4) / 2);
    if (this.quietTicks === STALLED_TICKS) this.fail(`No audio is coming from ${this.source.name}.`);
    if (this.quietTicks === REOPEN_TICKS && !this.source.once) this.lost('it stalled');
  }

  private fail(error: string): void {
    this.update({ ok: false, opening: false, silent: false, sound_on: undefined, error });
  }

  private update(changes: Partial<InputStatus>): void {
    const before = this.status;
    this.status = { ...before, ...changes };
    this.listeners.onStatus(this.status, before);
  }
}

export function closedInput(spec: string): InputStatus {
  return {
    ok: false,
    opening: false,
    spec,
    name: null,
    channels: 0,
    sample_rate: 0,
    error: null,
    silent: false,
  };
}
