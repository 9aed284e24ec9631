import { OVERRUN_SECONDS } from '../../transcription/speech.ts';
import type { OpenTake } from './open-take.ts';

/** An input that has stopped must not hold the text up. */
const PATIENCE_MS = OVERRUN_SECONDS * 1000 + 200;

/**
 * Hands a take's transcription the audio that follows `end`, so that a word which the stop broke is heard out.
 * `onAdvance` holds what is called as the ring grows.
 */
export function overrun({ entry, plan, own }: OpenTake, end: number, onAdvance: Set<() => void>): void {
  if (!entry) return;
  const { timeline } = plan;
  const limit = end + timeline.frames(OVERRUN_SECONDS);
  let fed = end;
  const close = () => {
    clearTimeout(patience);
    onAdvance.delete(feed);
    entry.overrun(new Float32Array(), true);
  };
  const feed = () => {
    const clip = timeline.ring.clip(fed, limit);
    const follows = clip.start === fed;
    for (const piece of follows ? clip.pieces() : []) entry.overrun(own(piece).slice(), false);
    clip.release();
    fed = clip.end;
    if (!follows || fed >= limit) close();
  };
  const patience = setTimeout(close, PATIENCE_MS);
  onAdvance.add(feed);
  entry.overrun(new Float32Array(), false);
  feed();
}
