import { SILENCE_DB } from '../../audio/format.ts';
import type { EventBodies } from '../../engine/events.ts';
import type { Waveform } from '../../engine/protocol.ts';
import { NO_WAVE } from './state.ts';

/** The ring as the live screen draws it: the engine's waveform, carried forward by `levels` events. */
export class Timeline {
  wave: Waveform = NO_WAVE;
  takeSeconds: number | null = null;
  countdownSeconds: number | null = null;
  /** How far back the ring and the long memory reach. */
  reachSeconds = 0;
  private levels: number[] = [];

  load(wave: Waveform): void {
    this.levels = [...wave.levels_db];
    this.wave = { ...wave, levels_db: this.levels };
  }

  /** False when the event does not continue the waveform, which must then be loaded again. */
  feed(event: EventBodies['levels']): boolean {
    this.takeSeconds = event.take_seconds;
    this.countdownSeconds = event.countdown_seconds;
    this.reachSeconds = event.reach_seconds;
    const { start, end, step_seconds: step } = this.wave;
    const now = event.position_seconds;
    if (this.wave === NO_WAVE || now > end + 2 || now < end - 0.2) return false;
    const loudest = Math.max(SILENCE_DB, ...event.channels.map((channel) => channel.rms_db));
    const index = Math.max(0, Math.floor((now - start) / step));
    while (this.levels.length <= index) this.levels.push(loudest);
    this.levels[index] = Math.max(this.levels[index] ?? SILENCE_DB, loudest);
    const expired = Math.max(0, Math.floor((now - event.buffered_seconds - start) / step));
    this.levels.splice(0, expired);
    this.wave = { ...this.wave, start: start + expired * step, end: now };
    return true;
  }
}
