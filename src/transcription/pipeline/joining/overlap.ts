import type { Span } from '../../../audio/format.ts';
import { middleOf, shifted, type Word, wordsOfSegment } from '../../../session/words.ts';
import type { EarlierTake } from '../../speech.ts';

/** A stretch of the take that earlier takes hold, with their words. It may reach past either end. */
export interface Overlap extends Span {
  readonly words: readonly Word[];
}

/** Takes that follow each other closer than this have no audio between them. */
const TOUCHING_SECONDS = 0.02;

/** Merges earlier takes into stretches, in order. Where two overlap, the later one has the last word. */
export function overlapsOf(earlier: readonly EarlierTake[], isOwn: (speaker?: string) => boolean): Overlap[] {
  const overlaps: Overlap[] = [];
  for (const take of earlier.toSorted((a, b) => a.offsetSeconds - b.offsetSeconds)) {
    const start = take.offsetSeconds;
    const end = start + take.durationSeconds + (take.transcript.overrun_seconds ?? 0);
    const words = take.transcript.segments
      .filter(({ speaker }) => isOwn(speaker))
      .flatMap((segment) => wordsOfSegment(shifted(segment, start)));
    // The transcript's times stop at the take's end.
    const latest = words.at(-1);
    if (
      latest &&
      take.transcript.overrun_seconds &&
      latest.end > end - take.transcript.overrun_seconds - TOUCHING_SECONDS
    )
      words[words.length - 1] = { ...latest, end };
    const last = overlaps.at(-1);
    if (!last || start > last.end + TOUCHING_SECONDS) overlaps.push({ start, end, words });
    else if (end > last.end) {
      const before = last.words.filter((word) => middleOf(word) < start);
      overlaps[overlaps.length - 1] = { start: last.start, end, words: [...before, ...words] };
    }
  }
  return overlaps.filter(({ end }) => end > -TOUCHING_SECONDS);
}
