import type { Span } from '../../../audio/format.ts';
import { FRAME_SECONDS, type Frame, framesIn } from '../detection/frames.ts';

/** Heard again beside a cut inside speech: enough words to find the place in both texts. */
const LEAST_AGAIN = framesIn(1.5);
const MOST_AGAIN = framesIn(3.5);
/** The detector stays on a little after the last word. Speech that lasts this long past a cut runs through it. */
const LOOK_AHEAD = framesIn(0.2);

/** Lets through the frames that no earlier take holds, and a little more where a cut falls inside speech. */
export class OverlapFilter {
  /** The edges of overlaps stretches, in seconds, across which audio was let through. */
  readonly seams = new Set<number>();
  private held: Frame[] = [];
  private pastCut = 0;
  private leaving?: Span;
  private runOn = 0;
  private inSpeech = false;

  constructor(
    private readonly overlaps: readonly Span[],
    private readonly pass: (frame: Frame) => void,
  ) {}

  push(frame: Frame): void {
    const at = (frame.index + 0.5) * FRAME_SECONDS;
    const within = this.overlaps.find(({ start, end }) => at >= start && at < end);
    if (within) this.pushOverlapped(frame, within);
    else if (!this.leaving) this.pass(frame);
    else {
      this.held.push(frame);
      if (++this.pastCut > LOOK_AHEAD) this.release();
    }
    this.inSpeech = frame.speech;
  }

  /** Call it at the end of the take. */
  release(): void {
    const { held, leaving } = this;
    if (!leaving) return;
    const cut = held.length - this.pastCut;
    if (this.pastCut > LOOK_AHEAD && held.slice(Math.max(0, cut - 1)).every(({ speech }) => speech)) {
      this.seams.add(leaving.end);
      const pause = held.slice(0, Math.max(0, cut - LEAST_AGAIN)).findLastIndex(({ speech }) => !speech);
      const from = pause < 0 ? cut - 2 * LEAST_AGAIN : pause - LOOK_AHEAD;
      held.slice(Math.max(0, from)).forEach(this.pass);
    } else {
      // What is left of the overlaps speech is dropped. The pause after it leads into the next words.
      const pause = held.findIndex(({ speech }, at) => !speech && at >= cut - 1);
      const from = held.slice(0, Math.max(0, pause)).findLastIndex(({ speech }) => speech) + 1;
      if (pause >= 0) held.slice(from).forEach(this.pass);
    }
    this.held = [];
    this.pastCut = 0;
    this.leaving = undefined;
  }

  private pushOverlapped(frame: Frame, stretch: Span): void {
    if (this.leaving !== stretch) {
      this.release();
      this.leaving = stretch;
      this.runOn = this.inSpeech ? 2 * LEAST_AGAIN : 0;
      if (this.inSpeech) this.seams.add(stretch.start);
    }
    if (this.runOn < LEAST_AGAIN && !frame.speech) this.runOn = 0;
    if (this.runOn-- > 0) this.pass(frame);
    else this.held = [...this.held.slice(1 - MOST_AGAIN), frame];
  }
}
