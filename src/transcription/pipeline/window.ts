import { energyOf, FRAME_SECONDS, type Frame, framesIn } from './frames.ts';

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

/** Equal for windows that hold the same audio. */
export function keyOf(window: Window): string {
  return `${window[0]?.index}-${window.at(-1)?.index}/${window.length}`;
}

export function speechSeconds(window: Window): number {
  return window.filter(({ speech }) => speech).length * FRAME_SECONDS;
}

/** Whether the window ends in the middle of a word. */
export function breaksOff(window: Window): boolean {
  return Boolean(window.at(-1)?.speech) && energyOf(window.slice(-2)) > energyOf(window) / 10;
}

/** A place inside the clearest pause near the middle of a window, if it has a pause. */
export function middlePause(window: Window): number | undefined {
  let best: { cut: number; score: number } | undefined;
  for (let at = 1; at < window.length; at++) {
    if (window[at]?.speech || !window[at - 1]?.speech) continue;
    const held = window.slice(at).findIndex(({ speech }) => speech);
    const pause = held < 0 ? 0 : (window[at + held] as Frame).index - (window[at] as Frame).index;
    const score = Math.min(pause, LONG_PAUSE) * Math.min(at, window.length - at);
    if (pause > END_PAD && score > (best?.score ?? 0))
      best = { cut: at + (held > 2 * END_PAD ? END_PAD : 0), score };
  }
  return best?.cut;
}

/** Shortens each hesitation to a breath, so that the words around it decide the punctuation. */
export function tightened(window: Window): Window {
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
