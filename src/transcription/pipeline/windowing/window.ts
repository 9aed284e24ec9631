import { energyOf, FRAME_SECONDS, type Frame, framesIn, holdsSpeech } from '../detection/frames.ts';

/** Utterances packed for one pass of the model, with their long pauses shortened. */
export type Window = readonly Frame[];

/** Kept after speech, on top of the detector's lag. */
export const END_PAD = framesIn(0.1);
/** A pause this long probably ends a sentence. */
export const LONG_PAUSE = framesIn(0.55);
/** A speaker who stops for this long may be thinking, so the pause says nothing about the sentence. */
const HESITATION = framesIn(1.2);
const HEARD_HESITATION = framesIn(0.19);
/** 20 dB below the speech. Anything louder may be a soft word that the detector missed. */
const FAINT = 0.01;

/** A sound between pauses this long stands alone. */
const ALONE_SECONDS = 0.3;

/** Equal for windows that hold the same audio. */
export function keyOf(window: Window): string {
  return `${window[0]?.index}-${window.at(-1)?.index}/${window.length}`;
}

/** On the take's clock. */
export function startOf(window: Window): number {
  return (window[0]?.index ?? 0) * FRAME_SECONDS;
}

/** Whether the window ends in the middle of a word. */
export function breaksOff(window: Window): boolean {
  return Boolean(window.at(-1)?.speech) && energyOf(window.slice(-2)) > energyOf(window) / 10;
}

/** Cuts a window in each of its pauses. */
export function utterancesOf(window: Window): Window[] {
  const cuts = pausesOf(window).map(({ cut }) => cut);
  return [0, ...cuts].map((from, at) => window.slice(from, cuts[at]));
}

/** Leaves out sounds that stand alone and that the detector doubts, such as a click, for which a model would invent a word. */
export function withoutNoises(window: Window): Window {
  const cuts = pausesOf(window)
    .filter(({ frames }) => frames >= framesIn(ALONE_SECONDS))
    .map(({ cut }) => cut);
  const parts = [0, ...cuts].map((from, at) => window.slice(from, cuts[at]));
  const kept = parts.filter((part) => holdsSpeech(part));
  return kept.length > 0 && kept.length < parts.length ? kept.flat() : window;
}

/** Cuts a window in the clearest pause near its middle. Gives nothing if it has no pause. */
export function halves(window: Window): Window[] {
  const scoreOf = ({ cut, frames }: Pause) =>
    Math.min(frames, LONG_PAUSE) * Math.min(cut, window.length - cut);
  const [best] = pausesOf(window).sort((a, b) => scoreOf(b) - scoreOf(a));
  return best ? [window.slice(0, best.cut), window.slice(best.cut)] : [];
}

interface Pause {
  /** A place in the window. */
  readonly cut: number;
  /** Its length before it was shortened. */
  readonly frames: number;
}

function pausesOf(window: Window): Pause[] {
  return window.flatMap((frame, at) => {
    if (frame.speech || !window[at - 1]?.speech) return [];
    const held = window.slice(at).findIndex(({ speech }) => speech);
    if (held < 0) return [];
    // Speech resumes before the detector says so: a short pause is cut at its start.
    return {
      cut: at + (held > 2 * END_PAD ? END_PAD : 0),
      frames: (window[at + held] as Frame).index - frame.index,
    };
  });
}

/** Shortens each hesitation to a breath, so that the words around it decide the punctuation. */
export function withShortHesitations(window: Window): Window {
  const faint = energyOf(window) * FAINT;
  const isFaint = (frame: Frame) => energyOf([frame]) <= faint;
  const kept: Frame[] = [];
  const pause: Frame[] = [];
  for (const frame of window) {
    if (frame.speech && frame.index - (kept.at(-1) ?? frame).index > HESITATION) {
      const from = pause.slice(0, END_PAD).findLastIndex((one) => !isFaint(one)) + 1;
      while (pause.length > HEARD_HESITATION && isFaint(pause[from] as Frame)) pause.splice(from, 1);
    }
    if (frame.speech) kept.push(...pause.splice(0), frame);
    else pause.push(frame);
  }
  return [...kept, ...pause];
}
