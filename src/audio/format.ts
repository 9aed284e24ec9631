/** Audio in memory is always 32-bit float, interleaved, with full scale at ±1. */
export interface AudioFormat {
  readonly sampleRate: number;
  readonly channels: number;
}

/** A stretch of audio in seconds. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

export const SILENCE_DB = -100;

export function toDb(amplitude: number): number {
  return Math.max(SILENCE_DB, 20 * Math.log10(amplitude));
}

/** Keeps the channels named in `picks`, counted from 0, in that order. */
export function pickChannels(
  samples: Float32Array,
  channels: number,
  picks: readonly number[],
): Float32Array {
  const frames = samples.length / channels;
  const picked = new Float32Array(frames * picks.length);
  picks.forEach((from, to) => {
    for (let frame = 0; frame < frames; frame++) {
      picked[frame * picks.length + to] = samples[frame * channels + from] as number;
    }
  });
  return picked;
}
