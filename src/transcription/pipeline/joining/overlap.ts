import type { Span } from '../../../audio/format.ts';
import { middleOf, shifted, type Word, wordsOfSegment } from '../../../session/words.ts';
import type { EarlierTake } from '../../speech.ts';

/** A stretch of the take that earlier takes hold, with their words. It may reach past either end. */
export interface Overlap extends Span {
  readonly words: readonly Word[];
}

/** Takes that follow each other closer than this have no audio between them. */
const TOUCHING_SECONDS = 0.02;
/** One frame of the speech detector. */
const EDGE_SECONDS = 0.032;

/**
 * Merges earlier takes into stretches, in order, for one speaker of a take or, with none, for all of it. Where two
 * overlap, the later one has the last word. The first speaker is the microphone, which is all that a dictation holds.
 */
export function overlapsOf(
  earlier: readonly EarlierTake[],
  { kind, speakers }: Pick<EarlierTake, 'kind' | 'speakers'>,
  speaker: string | undefined,
): Overlap[] {
  const overlaps: Overlap[] = [];
  const isFar = speaker !== undefined && speaker !== speakers?.[0];
  for (const take of earlier.toSorted((a, b) => a.offsetSeconds - b.offsetSeconds)) {
    if (isFar && take.kind === 'dictation') continue;
    const wanted = kind === 'dictation' ? take.speakers?.[0] : speaker;
    const isOwn = (other?: string) => !wanted || other === wanted || (!other && !isFar);
    const start = take.offsetSeconds;
    const end = start + take.durationSeconds + (take.transcript.overrun_seconds ?? 0);
    const words = take.transcript.segments
      .filter((segment) => isOwn(segment.speaker))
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

/** An edge at or past an end of the take is no cut. */
export function unbounded({ start, end, words }: Overlap, seconds: number): Overlap {
  return {
    start: start < EDGE_SECONDS ? Number.NEGATIVE_INFINITY : start,
    end: end > seconds - EDGE_SECONDS ? Number.POSITIVE_INFINITY : end,
    words,
  };
}

export const edgesOf = (overlaps: readonly Overlap[]) =>
  new Set(overlaps.flatMap(({ start, end }) => [start, end]).filter(Number.isFinite));
