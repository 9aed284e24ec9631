import { createDownmix } from '../downmix.ts';
import type { AudioFormat } from '../format.ts';
import { Arrivals } from './arrivals.ts';
import { createResampler, PHASES } from './resampler.ts';

/** About -54 dB. */
const QUIET = 0.002;
const FADE_SECONDS = 0.003;

/** One side's audio on its way into the mix: mono, at the output's rate, starting at the next frame out. */
export class Lane {
  /** A `joining` side is being timed, and has no place in the output yet. */
  state: 'absent' | 'joining' | 'live' = 'absent';
  heardMs = 0;
  length = 0;
  readonly arrivals = new Arrivals();
  private queue = new Float32Array(0);
  private last = 0;
  private input: { readonly rate: number; readonly resample: ReturnType<typeof createResampler> } | undefined;
  private downmix: { readonly channels: number; readonly mix: ReturnType<typeof createDownmix> } | undefined;

  constructor(private readonly rate: number) {}

  append(samples: Float32Array, { sampleRate, channels }: AudioFormat, stretch: number): void {
    if (this.input?.rate !== sampleRate)
      this.input = { rate: sampleRate, resample: createResampler(sampleRate, this.rate) };
    if (this.downmix?.channels !== channels)
      this.downmix = { channels, mix: createDownmix({ sampleRate, channels }) };
    const block = this.input.resample(this.downmix.mix(samples), stretch);
    this.reserve(block.length);
    this.queue.set(block, this.length);
    this.length += block.length;
    this.moved((block.length * stretch) / PHASES);
  }

  /** Puts silence in front, with short fades so that it does not click. */
  delay(frames: number): void {
    if (frames <= 0) return;
    this.reserve(frames);
    this.queue.copyWithin(frames, 0, this.length).fill(0, 0, frames);
    const fade = Math.min(frames, this.length, Math.round(FADE_SECONDS * this.rate));
    for (let at = 0; at < fade; at++) {
      this.queue[at] = this.last * (1 - (at + 1) / fade);
      this.queue[frames + at] = ((this.queue[frames + at] as number) * at) / fade;
    }
    this.length += frames;
    this.moved(frames);
  }

  /** Throws away the first frames. */
  skip(frames: number): void {
    this.remove(frames);
    this.moved(-frames);
  }

  quietFramesInFront(): number {
    const loud = this.queue.subarray(0, this.length).findIndex((sample) => Math.abs(sample) > QUIET);
    return loud < 0 ? this.length : loud;
  }

  /** Fills one channel of `stereo`. What the lane lacks stays silent. */
  pourInto(stereo: Float32Array, channel: number): void {
    const { queue } = this;
    const frames = Math.min(this.length, stereo.length / 2);
    for (let frame = 0; frame < frames; frame++) stereo[frame * 2 + channel] = queue[frame] as number;
    this.last = stereo[stereo.length - 2 + channel] as number;
    this.remove(frames);
  }

  private moved(frames: number): void {
    if (frames !== 0) this.arrivals.moved((frames * 1000) / this.rate);
  }

  private remove(frames: number): void {
    this.queue.copyWithin(0, frames, this.length);
    this.length -= frames;
  }

  private reserve(frames: number): void {
    if (this.length + frames <= this.queue.length) return;
    const larger = new Float32Array((this.length + frames) * 2);
    larger.set(this.queue.subarray(0, this.length));
    this.queue = larger;
  }
}
