import type { Span } from '../../../audio/format.ts';
import { SPEECH_RATE } from '../../providers/provider.ts';

/** What the speech detector judges at once: 32 ms. */
export const FRAME_SAMPLES = 512;
export const FRAME_SECONDS = FRAME_SAMPLES / SPEECH_RATE;

/** A step of one channel's audio at the providers' rate. */
export interface Frame {
  /** Counts from the start of the take. */
  readonly index: number;
  readonly samples: Float32Array;
  /** That it is speech, by itself. */
  readonly probability: number;
  /** Comes on about `VAD_LAG_SECONDS` after the speech begins, and goes off as late. */
  readonly speech: boolean;
}

export const VAD_LAG_SECONDS = 0.1;

export const framesIn = (seconds: number) => Math.round(seconds / FRAME_SECONDS);

/** A noise may pass for speech, but hardly with this probability for this many frames. */
const [SURE, SURE_FRAMES] = [0.6, 4];
const CLEAR = 0.85;

export const isSure = ({ probability }: Frame) => probability >= SURE;

/** `leastFrames` may be lower where speech is expected. */
export function holdsSpeech(frames: readonly Frame[], leastFrames = SURE_FRAMES): boolean {
  return frames.filter(isSure).length >= leastFrames;
}

/** Whether the detector has no doubt about most of the speech. */
export function isClearSpeech(frames: readonly Frame[]): boolean {
  const clear = frames.filter(({ probability }) => probability >= CLEAR).length;
  return clear >= SURE_FRAMES && clear * FRAME_SECONDS >= speechSeconds(frames) / 2;
}

export function speechSeconds(frames: readonly Frame[]): number {
  return frames.filter(({ speech }) => speech).length * FRAME_SECONDS;
}

/** Each unbroken stretch of speech. */
export function speechRuns(frames: readonly Frame[]): Frame[][] {
  const runs: Frame[][] = [];
  for (const [at, frame] of frames.entries()) {
    if (frame.speech && frames[at - 1]?.speech) runs.at(-1)?.push(frame);
    else if (frame.speech) runs.push([frame]);
  }
  return runs;
}

/** From the first speech to the last, on the take's clock. */
export function spanOf(frames: readonly Frame[]): Span {
  const timeOf = (index: number) => Math.max(0, index * FRAME_SECONDS - VAD_LAG_SECONDS);
  const [first = frames[0], last = frames.at(-1)] = [
    frames.find(({ speech }) => speech),
    frames.findLast(({ speech }) => speech),
  ];
  return { start: timeOf(first?.index ?? 0), end: timeOf((last?.index ?? 0) + 1) };
}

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
