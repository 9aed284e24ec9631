// The one check on a model's text: which stretches of speech does it cover?
import type { Span } from '../../../audio/format.ts';
import {
  FRAME_SECONDS,
  type Frame,
  framesIn,
  holdsSpeech,
  speechRuns,
  VAD_LAG_SECONDS,
} from '../detection/frames.ts';
import type { Window } from '../windowing/window.ts';

/** A word accounts for the speech this near to it. */
const [BEFORE_SECONDS, AFTER_SECONDS] = [0.15, 0.3];
/** Beside a word, less uncovered speech than this is a drawl or a breath. An utterance of its own may be shorter. */
const LEAST_PART_SECONDS = 0.6;
/** Kept around a gap, where there is a pause to keep. */
const [LEAD, TAIL] = [framesIn(0.4), framesIn(0.2)];

/** The stretches of speech in `window` where none of `words` lies, each as a window of its own. */
export function uncovered(window: Window, words: readonly Span[]): Window[] {
  const isCovered = ({ index }: Frame) => {
    const at = (index + 0.5) * FRAME_SECONDS - VAD_LAG_SECONDS;
    return words.some(({ start, end }) => at >= start - BEFORE_SECONDS && at <= end + AFTER_SECONDS);
  };
  const missed = new Set(
    speechRuns(window).flatMap((run) => {
      const parts = speechRuns(run.map((frame) => ({ ...frame, speech: !isCovered(frame) })));
      const counts = (part: readonly Frame[]) =>
        holdsSpeech(part) && (part.length === run.length || holdsSpeech(part, framesIn(LEAST_PART_SECONDS)));
      return parts.filter(counts).flatMap((part) => part.map(({ index }) => index));
    }),
  );
  const bounds: [number, number][] = [];
  let open = false;
  for (const [at, frame] of window.entries()) {
    if (!missed.has(frame.index)) open &&= !(frame.speech && isCovered(frame));
    else {
      bounds.push([open ? (bounds.pop() as [number, number])[0] : at, at + 1]);
      open = true;
    }
  }
  return bounds.map(([from, to]) => padded(window, from, to));
}

/** The margin that a word accounts for is heard too, since the gap's first word may begin in it. */
function padded(window: Window, from: number, to: number): Window {
  const reach = (frames: readonly Frame[], margin: number, most: number) => {
    const pause = frames.slice(0, margin + 1).findIndex(({ speech }) => !speech);
    if (pause < 0) return margin;
    const speech = frames.slice(pause, pause + most).findIndex((frame) => frame.speech);
    return pause + (speech < 0 ? most : speech);
  };
  const before = reach(window.slice(0, from).toReversed(), framesIn(AFTER_SECONDS + VAD_LAG_SECONDS), LEAD);
  const after = reach(window.slice(to), framesIn(BEFORE_SECONDS - VAD_LAG_SECONDS), TAIL);
  return window.slice(Math.max(0, from - before), to + after);
}
