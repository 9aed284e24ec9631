import { createDownmix } from './downmix.ts';
import { type AudioFormat, pickChannels } from './format.ts';
import { createInterpolator, createResampler, INTERPOLATOR_REACH } from './meeting/resampler.ts';
import type { Clip } from './ring.ts';

/** What speech models hear. In 16 bits it takes 115 MB an hour. */
const RATE = 16_000;
const FULL_SCALE = 32_767;
/** A short filter, since it runs all day. It dulls what lies above 5 kHz, where speech has little. */
const HALF_TAPS = 5;
/** Blocks are cut from slabs of this many, because small allocations among short-lived ones waste a fifth of the memory. */
const SLAB_BLOCKS = 60;

/** One second: the microphone, and in a meeting the far side. */
type Block = Int16Array[];

let interpolate: ReturnType<typeof createInterpolator> | undefined;

/** Hours of a timeline's past at speech quality. Its positions are the timeline's. */
export class LongMemory {
  private readonly blocks = new Map<number, Block>();
  /** Blocks that have left, and are overwritten once no clip can read them. */
  private readonly left: Block[] = [];
  private clips = 0;
  private slab = new Int16Array();
  private readonly rate: number;
  /** Samples written, at `rate`. */
  private written = 0;
  private resamplers: ReturnType<typeof createResampler>[] = [];
  private format: AudioFormat;
  private isApart = false;
  private downmix: ReturnType<typeof createDownmix>;

  constructor(
    format: AudioFormat,
    private readonly origin: number,
    public capacitySeconds: number,
  ) {
    this.rate = Math.min(RATE, format.sampleRate);
    this.format = format;
    this.downmix = createDownmix(format);
  }

  get start(): number {
    const [first = Math.floor(this.written / this.rate)] = this.blocks.keys();
    return this.origin + first * this.format.sampleRate;
  }

  /** What follows has this format, at the same rate. With `isApart` its two channels are two people. */
  expect(format: AudioFormat, isApart: boolean): void {
    if (format !== this.format) this.downmix = createDownmix(format);
    [this.format, this.isApart] = [format, isApart];
  }

  write(samples: Float32Array): void {
    const { rate, format } = this;
    const sides = this.isApart
      ? [0, 1].map((side) => pickChannels(samples, format.channels, [side]))
      : [this.downmix(samples)];
    // They begin together, so that they stay in step.
    if (this.resamplers.length !== sides.length)
      this.resamplers = sides.map(() => createResampler(format.sampleRate, rate, HALF_TAPS));
    const lanes = this.resamplers.map((resample, lane) => resample(sides[lane] as Float32Array, 0));
    const length = lanes[0]?.length ?? 0;
    for (let done = 0; done < length; ) {
      const offset = this.written % rate;
      const count = Math.min(length - done, rate - offset);
      const block = this.blockAt(Math.floor(this.written / rate));
      lanes.forEach((lane, index) => {
        block[index] ??= this.newLane();
        quantize(lane.subarray(done, done + count), block[index].subarray(offset));
      });
      done += count;
      this.written += count;
    }
  }

  /** In the format that is expected now. A second is worked out only when it is read. */
  clip(from: number, to: number): Clip {
    const start = Math.max(from, this.start);
    const [first, last] = [this.secondOf(start) - 1, this.secondOf(to) + 1];
    const held = new Map([...this.blocks].filter(([second]) => second >= first && second <= last));
    return this.clipOf(
      { blocks: held, format: this.format, isApart: this.isApart },
      start,
      Math.max(start, to),
    );
  }

  /** Overwrites the audio, as soon as no clip holds it. */
  wipe(): void {
    for (const block of this.blocks.values()) this.left.push(block);
    this.blocks.clear();
    this.overwrite();
  }

  private blockAt(second: number): Block {
    let block = this.blocks.get(second);
    if (block) return block;
    block = [];
    for (const [old, leaving] of this.blocks) {
      if (old >= second - this.capacitySeconds) break;
      this.blocks.delete(old);
      this.left.push(leaving);
      // Used again, since the garbage collector lets tens of megabytes pile up first.
      if (this.clips === 0) block = leaving.slice(0, this.isApart ? 2 : 1);
    }
    this.overwrite();
    this.blocks.set(second, block);
    return block;
  }

  private newLane(): Int16Array {
    if (this.slab.length === 0) this.slab = new Int16Array(this.rate * SLAB_BLOCKS);
    const lane = this.slab.subarray(0, this.rate);
    this.slab = this.slab.subarray(this.rate);
    return lane;
  }

  private overwrite(): void {
    if (this.clips === 0) for (const lane of this.left.splice(0).flat()) lane.fill(0);
  }

  private secondOf(position: number): number {
    return Math.floor((position - this.origin) / this.format.sampleRate);
  }

  private clipOf(held: Held, start: number, end: number): Clip {
    const { sampleRate } = held.format;
    let isReleased = false;
    this.clips++;
    const pieceAt = (at: number, frames: number) => this.expand(held, at - this.origin, frames);
    return {
      start,
      end,
      *pieces() {
        for (let at = start; at < end; at += sampleRate) yield pieceAt(at, Math.min(sampleRate, end - at));
      },
      clip: (from, to) => {
        const inner = Math.min(Math.max(from, start), end);
        return this.clipOf(held, inner, Math.max(inner, Math.min(to, end)));
      },
      release: () => {
        if (!isReleased) this.clips--;
        isReleased = true;
        this.overwrite();
      },
    };
  }

  /** So many frames of the timeline's format, from a position that is counted from the origin. */
  private expand({ blocks, format, isApart }: Held, position: number, frames: number): Float32Array {
    const { rate } = this;
    const { channels } = format;
    const step = rate / format.sampleRate;
    const first = Math.floor(position * step) - INTERPOLATOR_REACH;
    const output = new Float32Array(frames * channels);
    interpolate ??= createInterpolator();
    for (const lanes of isApart ? [[0], [1]] : [[0, 1]]) {
      const input = new Float32Array(Math.ceil(frames * step) + 2 * INTERPOLATOR_REACH + 2);
      for (let second = Math.floor(first / rate); second * rate < first + input.length; second++)
        for (const lane of lanes.flatMap((one) => blocks.get(second)?.[one] ?? [])) {
          const shift = second * rate - first;
          for (let at = Math.max(0, -shift); at < rate && at + shift < input.length; at++)
            input[at + shift] = (input[at + shift] as number) + (lane[at] as number) / FULL_SCALE;
        }
      const [from, to] = isApart ? [lanes[0] as number, (lanes[0] as number) + 1] : [0, channels];
      for (let frame = 0; frame < frames; frame++) {
        const sample = interpolate(input, (position + frame) * step - first);
        for (let channel = from; channel < to; channel++) output[frame * channels + channel] = sample;
      }
    }
    return output;
  }
}

interface Held {
  readonly blocks: ReadonlyMap<number, Block>;
  readonly format: AudioFormat;
  readonly isApart: boolean;
}

function quantize(samples: Float32Array, into: Int16Array): void {
  for (let at = 0; at < samples.length; at++) {
    const sample = samples[at] as number;
    into[at] = Math.max(-1, Math.min(1, sample)) * FULL_SCALE;
  }
}
