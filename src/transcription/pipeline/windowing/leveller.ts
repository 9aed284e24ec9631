import type { Span } from '../../../audio/format.ts';
import {
  energyOf,
  FRAME_SAMPLES,
  type Frame,
  framesIn,
  holdsSpeech,
  isSure,
  peakOf,
} from '../detection/frames.ts';
import { utterancesOf, type Window } from './window.ts';

/** A window whose loudest moment has a lower RMS is raised to this. Raising one that is loud enough costs words. */
const LEAST_LEVEL = 0.03;
const MOST_GAIN = 1000;
/** One voice may follow another with no pause, so the level is that of the speech this near. */
const REACH = framesIn(0.6);
/** Speech this far below the window's loudest, 8 dB, is natural stress and is left alone. */
const SPREAD = 2.5;

/** 36 dB. */
const FAINT = 1 / 63;

const rmsOf = (frame: Frame) => Math.sqrt(energyOf([frame]));

/** Gives a function that says whether a stretch of the take is far below the window's loudest speech. */
export function faintnessIn(window: Window): (span: Span) => boolean {
  const limit = FAINT * Math.max(...window.filter(isSure).map(rmsOf));
  return ({ start, end }) =>
    window.every(
      (frame) =>
        frame.index < framesIn(start) - REACH || frame.index > framesIn(end) + REACH || rmsOf(frame) < limit,
    );
}

/** The window's audio with each utterance at one level, since a model skips a voice far below its neighbours. */
export function levelled(window: Window): Float32Array {
  const loudest = Math.max(...window.map(rmsOf));
  const gains = utterancesOf(window).flatMap((utterance) => {
    // Pauses, breaths and doubtful sounds have the level of the speech beside them, so that noise is not raised.
    const sure = holdsSpeech(utterance) ? utterance.flatMap((frame, at) => (isSure(frame) ? at : [])) : [];
    const own = utterance.map(rmsOf);
    return own.map((_, at) => {
      const [first = 0, last = 0] = [sure[0], sure.at(-1)];
      const near = Math.max(first + REACH, Math.min(last - REACH, at));
      const level = Math.max(
        ...own.slice(Math.max(0, Math.min(at, near - REACH)), Math.max(at, near + REACH) + 1),
      );
      return Math.min(
        MOST_GAIN,
        Math.max(LEAST_LEVEL, loudest) / (sure.length > 0 ? Math.min(loudest, level * SPREAD) : loudest),
      );
    });
  });
  const samples = new Float32Array(window.length * FRAME_SAMPLES);
  for (const [at, frame] of window.entries()) {
    const gain = gains[at] as number;
    const [from, to] = [Math.min(gain, gains[at - 1] ?? gain), Math.min(gain, gains[at + 1] ?? gain)];
    for (let offset = 0; offset < frame.samples.length; offset++)
      samples[at * FRAME_SAMPLES + offset] =
        (frame.samples[offset] as number) * (from + ((to - from) * offset) / FRAME_SAMPLES);
  }
  // An upload would clip.
  const peak = peakOf(samples);
  return peak > 1 ? samples.map((sample) => sample / peak) : samples;
}
