import { energyOf, type Frame, framesIn } from '../detection/frames.ts';
import { END_PAD, LONG_PAUSE, type Window, withShortHesitations } from './window.ts';

/** Kept before speech is noticed, so that first words survive. */
const LEAD = framesIn(0.7);
/** The same inside a window. No pause then lasts over half a second, which the model would take for a full stop. */
const INNER_LEAD = framesIn(0.29);
/** A window may end this much before it is full, to end at a pause. */
const EARLY_AT_LONG_PAUSE_SECONDS = 4;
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
  private readonly enough: number;

  /** A window lasts at most `seconds`. Past `enoughSeconds` it ends at a long pause. */
  constructor(seconds: number, enoughSeconds = seconds - EARLY_AT_LONG_PAUSE_SECONDS) {
    this.capacity = framesIn(seconds);
    this.enough = framesIn(enoughSeconds);
  }

  push(frame: Frame): void {
    this.quiet = frame.speech ? 0 : this.quiet + 1;
    const lead = this.frames.length > 0 ? INNER_LEAD : LEAD;
    if (frame.speech) this.frames.push(...this.lead.splice(0).slice(-lead), frame);
    else if (this.quiet <= END_PAD && this.frames.length > 0) this.frames.push(frame);
    else this.lead = [...this.lead.slice(1 - LEAD), frame];
    if (this.frames.length >= this.capacity) this.closeAt(bestCut(this.frames, this.capacity));
    else if (this.quiet === LONG_PAUSE && this.frames.length >= this.enough) this.close();
  }

  /** The window that would be closed if the take ended now. */
  open(): Window {
    return withShortHesitations(trimmed(this.frames));
  }

  /** Closes what is open, without the frames from `endIndex` on. */
  close(endIndex = Number.POSITIVE_INFINITY): void {
    this.frames = this.frames.filter(({ index }) => index < endIndex);
    this.closeAt(this.frames.length);
  }

  private closeAt(cut: number): void {
    const window = trimmed(this.frames.slice(0, cut));
    if (window.length > 0) this.closed.push(withShortHesitations(window));
    const rest = this.frames.slice(window.length || cut);
    const hasSpeech = rest.some(({ speech }) => speech);
    this.frames = hasSpeech ? rest : [];
    if (!hasSpeech) this.lead = [...rest, ...this.lead].slice(-LEAD);
  }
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
      score: -energyOf(frames.slice(at - 2, at + 2)),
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
