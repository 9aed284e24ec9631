import { randomBytes } from 'node:crypto';
import { createDownmix } from './downmix.ts';
import { type AudioFormat, SILENCE_DB } from './format.ts';
import { type Gap, LONG_GAP_SECONDS } from './gaps.ts';
import { Meter } from './levels.ts';
import { LongMemory } from './long-memory.ts';
import { type Clip, joinClips, Ring } from './ring.ts';

/** Auto-record and the waveform work on levels, one a step. */
export const STEPS_A_SECOND = 10;

/** The longest ring and the longest memory. Its pages cost nothing until they are written. */
const HISTORY_STEPS = (3600 + 240 * 60 + 2) * STEPS_A_SECOND;
/** The long memory is fed this seldom, which costs less. The shortest ring still holds it. */
const MEMORY_STEPS = 8;
const MAX_GAPS = 1000;

/** One run of capture in one format: its ring, its levels, and how its positions map to the clock. */
export class Timeline {
  readonly ring: Ring;
  readonly stepFrames: number;
  /** How many steps have a level. */
  steps = 0;
  private gaps: Gap[] = [];
  private memory: LongMemory | undefined;
  /** The position up to which the long memory has the audio. */
  private remembered = 0;
  private history = new Float32Array(HISTORY_STEPS);
  private readonly meter: Meter;
  private arrivedAtMs = Date.now();

  constructor(
    readonly format: AudioFormat,
    bufferSeconds: number,
    readonly id = randomBytes(4).toString('hex'),
  ) {
    this.ring = new Ring(format, this.frames(bufferSeconds));
    this.stepFrames = Math.ceil(format.sampleRate / STEPS_A_SECOND);
    this.meter = new Meter(format.channels);
  }

  /** The oldest position that is held, in the ring or in the long memory. */
  get start(): number {
    return Math.min(this.ring.start, this.memory?.start ?? Infinity);
  }

  /** Holds so many seconds behind the ring. With `isApart` its two channels are two people. */
  remember(seconds: number, isApart: boolean): void {
    const { ring } = this;
    this.feedMemory();
    if (seconds === 0) this.memory?.wipe();
    if (!this.memory) this.remembered = ring.start;
    this.memory = seconds > 0 ? (this.memory ?? new LongMemory(this.format, ring.start, 0)) : undefined;
    if (!this.memory) return;
    this.memory.capacitySeconds = seconds + this.seconds(ring.capacityFrames);
    this.memory.expect(this.format, isApart);
    this.feedMemory();
  }

  /** As much of the span as is held. What has left the ring is of speech quality. */
  clip(from: number, to: number): Clip {
    const { ring, memory } = this;
    if (!memory || Math.max(from, memory.start) >= ring.start) return ring.clip(from, to);
    return to <= ring.start
      ? memory.clip(from, to)
      : joinClips(memory.clip(from, ring.start), ring.clip(ring.start, to));
  }

  wipe(): void {
    this.ring.wipe();
    this.remember(0, false);
  }

  frames(seconds: number): number {
    return Math.round(seconds * this.format.sampleRate);
  }

  seconds(frames: number): number {
    return frames / this.format.sampleRate;
  }

  /** Adds audio a step at a time, calling `onAdvance` after each piece, with the level if a step ended. */
  append(samples: Float32Array, onAdvance: (stepDb: number | undefined) => void): void {
    this.arrivedAtMs = Date.now();
    for (let done = 0; done < samples.length; ) {
      const piece = samples.subarray(
        done,
        done + (this.stepFrames - this.meter.frames) * this.format.channels,
      );
      done += piece.length;
      this.ring.write(piece);
      if (this.ring.end - this.remembered >= this.stepFrames * MEMORY_STEPS) this.feedMemory();
      this.meter.add(piece);
      onAdvance(this.meter.frames === this.stepFrames ? this.endStep() : undefined);
    }
  }

  /** The loudest channel's RMS for each step in the span that is still remembered. */
  levels(fromStep: number, toStep: number): number[] {
    const first = Math.max(0, fromStep, this.steps - HISTORY_STEPS);
    const length = Math.max(0, Math.min(toStep, this.steps) - first);
    return Array.from({ length }, (_, index) => this.history[(first + index) % HISTORY_STEPS] ?? SILENCE_DB);
  }

  /** The position of this instant. Audio arrives in blocks, so it is a little past the ring's end. */
  now(): number {
    return this.ring.end + this.frames(Math.min(0.1, Math.max(0, Date.now() - this.arrivedAtMs) / 1000));
  }

  /** No audio has come for so long that the ring's is not "just now". */
  get isStale(): boolean {
    return Date.now() - this.arrivedAtMs > LONG_GAP_SECONDS * 1000;
  }

  /** Where a pre-roll of `seconds` before `trigger` begins. */
  before(trigger: number, seconds: number): number {
    const longGap = this.gaps.findLast(
      (gap) => gap.position <= trigger && gap.lostSeconds > LONG_GAP_SECONDS,
    );
    const wanted = Math.max(trigger - this.frames(seconds), longGap?.position ?? 0, this.start);
    return Math.min(wanted, this.ring.end);
  }

  /** Replaces a gap at the same position. */
  markGap(gap: Gap): void {
    this.gaps = [...this.gaps.slice(-MAX_GAPS).filter(({ position }) => position !== gap.position), gap];
  }

  gapsWithin(from: number, to: number): Gap[] {
    return this.gaps.filter(({ position }) => position > from && position < to);
  }

  /** Counted back from the latest audio, so it stays right when the clock is set. */
  timeAt(position: number): Date {
    const lost = this.gapsWithin(position, Infinity).reduce((sum, gap) => sum + gap.lostSeconds, 0);
    return new Date(this.arrivedAtMs - (this.seconds(this.ring.end - position) + lost) * 1000);
  }

  /** The same timeline with another number of channels. The past, mixed down, fills the first `filled` of them. */
  withChannels(channels: number, filled: number): Timeline {
    const { ring, format } = this;
    this.feedMemory();
    const next = new Timeline({ ...format, channels }, this.seconds(ring.capacityFrames), this.id);
    Object.assign(next, {
      steps: this.steps,
      gaps: this.gaps,
      history: this.history,
      memory: this.memory,
      remembered: this.remembered,
    });
    this.memory = undefined;
    Object.assign(next.ring, { start: ring.start, end: ring.start });
    next.meter.frames = this.meter.frames;
    const past = ring.clip(ring.start, ring.end);
    const downmix = createDownmix(format);
    for (const piece of past.pieces()) {
      const mono = downmix(piece);
      const spread = new Float32Array(mono.length * channels);
      for (let channel = 0; channel < filled; channel++) {
        for (let frame = 0; frame < mono.length; frame++)
          spread[frame * channels + channel] = mono[frame] as number;
      }
      next.ring.write(spread);
    }
    past.release();
    return next;
  }

  private feedMemory(): void {
    if (!this.memory) return;
    const fresh = this.ring.clip(this.remembered, Infinity);
    for (const piece of fresh.pieces()) this.memory.write(piece);
    fresh.release();
    this.remembered = fresh.end;
  }

  private endStep(): number {
    const db = Math.max(...this.meter.take().map((level) => level.rms_db));
    this.history[this.steps++ % HISTORY_STEPS] = db;
    return db;
  }
}
