import { toDb } from './format.ts';

export interface ChannelLevel {
  readonly rms_db: number;
  readonly peak_db: number;
}

/** The largest 16-bit sample is just under 1. */
const FULL_SCALE = 0.999;
/** A peak at or above this is clipping. */
export const CLIP_DB = toDb(FULL_SCALE);

/** Each channel's level over these frames. */
export function measureLevels(samples: Float32Array, channels: number): ChannelLevel[] {
  const meter = new Meter(channels);
  meter.add(samples);
  return meter.take();
}

/** Gathers levels over any number of blocks. The RMS leaves out a steady offset, which nobody hears. */
export class Meter {
  frames = 0;
  private readonly squares: Float64Array;
  private readonly sums: Float64Array;
  private readonly peaks: Float64Array;

  constructor(private readonly channels: number) {
    this.squares = new Float64Array(channels);
    this.sums = new Float64Array(channels);
    this.peaks = new Float64Array(channels);
  }

  add(samples: Float32Array): void {
    const { channels, squares, sums, peaks } = this;
    for (let channel = 0; channel < channels; channel++) {
      let sum = squares[channel] as number;
      let offset = sums[channel] as number;
      let peak = peaks[channel] as number;
      for (let index = channel; index < samples.length; index += channels) {
        const square = (samples[index] as number) ** 2;
        sum += square;
        offset += samples[index] as number;
        if (square > peak) peak = square;
      }
      squares[channel] = sum;
      sums[channel] = offset;
      peaks[channel] = peak;
    }
    this.frames += samples.length / channels;
  }

  /** The levels since the last call. */
  take(): ChannelLevel[] {
    const levels: ChannelLevel[] = [];
    for (let channel = 0; channel < this.channels; channel++) {
      const meanOf = (totals: Float64Array) => (totals[channel] as number) / (this.frames || 1);
      levels.push({
        rms_db: toDb(Math.sqrt(Math.max(0, meanOf(this.squares) - meanOf(this.sums) ** 2))),
        peak_db: toDb(Math.sqrt(this.peaks[channel] as number)),
      });
    }
    this.squares.fill(0);
    this.sums.fill(0);
    this.peaks.fill(0);
    this.frames = 0;
    return levels;
  }
}

/** True when nothing moves, as with a muted or dead microphone. A steady offset is still nothing. */
export function isFlat(samples: Float32Array, channels: number): boolean {
  for (let index = channels; index < samples.length; index++) {
    if (Math.abs((samples[index] as number) - (samples[index % channels] as number)) > 1e-4) return false;
  }
  return true;
}

export function countFullScale(samples: Float32Array): number {
  let count = 0;
  for (let index = 0; index < samples.length; index++) {
    if (Math.abs(samples[index] as number) >= FULL_SCALE) count++;
  }
  return count;
}
