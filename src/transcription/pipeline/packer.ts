import { FRAME_SECONDS, type Frame, framesIn } from './frames.ts';

/** Utterances packed for one pass of the model, with their long pauses shortened. */
export type Window = readonly Frame[];

/** Kept before speech is noticed, so that first words survive. */
const LEAD = framesIn(0.7);
/** The same inside a window. No pause then lasts over half a second, which the model would take for a full stop. */
const INNER_LEAD = framesIn(0.29);
/** Kept after speech, on top of the detector's lag. */
export const END_PAD = framesIn(0.1);
/** A pause this long probably ends a sentence. */
const LONG_PAUSE = framesIn(0.55);
/** A window may end this much before it is full, to end at a pause. */
const EARLY_AT_LONG_PAUSE = framesIn(4);
const EARLY_AT_BEST_PAUSE = framesIn(8);

/**
 * Packs frames into windows. The cuts depend on the audio alone, not on when it arrived, so a take
 * gets the same text live as it would afterwards.
 */
export class Packer {
  /** Windows that are ready, oldest first. */
  readonly closed: Window[] = [];
  /** Frames since the last speech. */
  quiet = Number.POSITIVE_INFINITY;
  private frames: Frame[] = [];
  private lead: Frame[] = [];
  private readonly capacity: number;

  constructor(seconds: number) {
    this.capacity = framesIn(seconds);
  }

  push(frame: Frame): void {
    this.quiet = frame.speech ? 0 : this.quiet + 1;
    const lead = this.frames.length > 0 ? INNER_LEAD : LEAD;
    if (frame.speech) this.frames.push(...this.lead.splice(0).slice(-lead), frame);
    else if (this.quiet <= END_PAD && this.frames.length > 0) this.frames.push(frame);
    else this.lead = [...this.lead.slice(1 - LEAD), frame];
    if (this.frames.length >= this.capacity) this.closeAt(bestCut(this.frames, this.capacity));
    else if (this.quiet === LONG_PAUSE && this.frames.length >= this.capacity - EARLY_AT_LONG_PAUSE)
      this.close();
  }

  /** The window that would be closed if the take ended now. */
  open(): Window {
    return trimmed(this.frames);
  }

  /** Closes what is open, without the frames from `endIndex` on. */
  close(endIndex = Number.POSITIVE_INFINITY): void {
    this.frames = this.frames.filter(({ index }) => index < endIndex);
    this.closeAt(this.frames.length);
  }

  private closeAt(cut: number): void {
    const window = trimmed(this.frames.slice(0, cut));
    if (window.length > 0) this.closed.push(window);
    const rest = this.frames.slice(window.length || cut);
    const hasSpeech = rest.some(({ speech }) => speech);
    this.frames = hasSpeech ? rest : [];
    if (!hasSpeech) this.lead = [...rest, ...this.lead].slice(-LEAD);
  }
}

/** Equal for windows that hold the same audio. */
export function keyOf(window: Window): string {
  return `${window[0]?.index}-${window.at(-1)?.index}/${window.length}`;
}

export function speechSeconds(window: Window): number {
  return window.filter(({ speech }) => speech).length * FRAME_SECONDS;
}

/** Whether the window ends in the middle of a word. */
export function breaksOff(window: Window): boolean {
  const meanEnergy = (frames: Window) =>
    frames.reduce((sum, frame) => sum + energyOf(frame), 0) / frames.length;
  return Boolean(window.at(-1)?.speech) && meanEnergy(window.slice(-2)) > meanEnergy(window) / 10;
}

/** A place inside the clearest pause near the middle of a window, if it has a pause. */
export function middlePause(window: Window): number | undefined {
  let best: { cut: number; score: number } | undefined;
  for (let at = 1; at < window.length; at++) {
    if (window[at]?.speech || !window[at - 1]?.speech) continue;
    const resumes = window.slice(at).find(({ speech }) => speech);
    const pause = resumes ? resumes.index - (window[at] as Frame).index : 0;
    const score = Math.min(pause, LONG_PAUSE) * Math.min(at, window.length - at);
    if (pause > END_PAD && score > (best?.score ?? 0))
      best = { cut: at + (pause > 2 * END_PAD ? END_PAD : 0), score };
  }
  return best?.cut;
}

function trimmed(frames: readonly Frame[]): Window {
  const last = frames.findLastIndex(({ speech }) => speech);
  return last < 0 ? [] : frames.slice(0, last + 1 + END_PAD);
}

/** At the longest pause near the end, or in unbroken speech at its quietest point. */
function bestCut(frames: readonly Frame[], capacity: number): number {
  const from = Math.max(capacity >> 1, capacity - EARLY_AT_BEST_PAUSE);
  let best = { cut: capacity, score: Number.NEGATIVE_INFINITY };
  for (let at = from; at < capacity - END_PAD; at++) {
    const here = frames[at] as Frame;
    let candidate = {
      cut: at,
      score: -frames.slice(at - 2, at + 2).reduce((sum, one) => sum + energyOf(one), 0),
    };
    if (!here.speech && frames[at - 1]?.speech) {
      const resumes = frames.slice(at).find(({ speech }) => speech) ?? (frames.at(-1) as Frame);
      const pause = resumes.index - here.index;
      // Speech resumes before the detector says so: a short pause is cut at its start.
      candidate = { cut: at + (pause > 2 * END_PAD ? END_PAD : 0), score: 1 + pause + (at - from) / 64 };
    }
    if (candidate.score >= best.score) best = candidate;
  }
  return best.cut;
}

function energyOf({ samples }: Frame): number {
  return samples.reduce((sum, sample) => sum + sample * sample, 0);
}
