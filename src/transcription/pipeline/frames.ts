import { SPEECH_RATE } from '../providers/provider.ts';

/** What the speech detector judges at once: 32 ms. */
export const FRAME_SAMPLES = 512;
export const FRAME_SECONDS = FRAME_SAMPLES / SPEECH_RATE;

/** A step of one channel's audio at the providers' rate. */
export interface Frame {
  /** Counts from the start of the take. */
  readonly index: number;
  readonly samples: Float32Array;
  /** Comes on about `DETECTOR_LAG_SECONDS` after the speech begins, and goes off as late. */
  readonly speech: boolean;
}

export const DETECTOR_LAG_SECONDS = 0.13;

export const framesIn = (seconds: number) => Math.round(seconds / FRAME_SECONDS);

/** An open window is looked at many times a second. */
const energies = new WeakMap<Frame, number>();

/** The mean over the frames. */
export function energyOf(frames: readonly Frame[]): number {
  let total = 0;
  for (const frame of frames) {
    const energy = energies.get(frame) ?? frame.samples.reduce((sum, sample) => sum + sample * sample, 0);
    energies.set(frame, energy);
    total += energy;
  }
  return total / frames.length;
}

export function peakOf(samples: Float32Array): number {
  let peak = 0;
  for (const sample of samples) peak = Math.max(peak, Math.abs(sample));
  return peak;
}

export function joinSamples(parts: readonly Float32Array[]): Float32Array {
  const joined = new Float32Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}
