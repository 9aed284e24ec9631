import type { Segment, Transcript, Unclear } from '../../../session/types.ts';
import { bare, middleOf, type Word, wordsOfSegment } from '../../../session/words.ts';
import { mostSpoken } from './transcript.ts';
import { textOf } from './turns.ts';

/** The same word this near in time is the same utterance. */
const NEAR_SECONDS = 1.5;
/** A segment with this share of such words is on an earlier track too. */
const COPY_SHARE = 0.6;

/**
 * One transcript from those of a file's audio tracks. A recorder often puts the mix on one track and each
 * source on another, so what an earlier track holds is left out. Tracks are labelled when several have text.
 */
export function joinTracks(transcripts: readonly Transcript[]): Transcript {
  const written: Word[] = [];
  const tracks = transcripts.map(({ segments, unclear = [] }, at) => {
    const own = segments.filter((segment) => !isCopy(segment, written));
    for (const segment of own) written.push(...wordsOfSegment(segment));
    const holds =
      own.length > 0
        ? 'speech'
        : segments.length > 0
          ? 'a copy'
          : unclear.length > 0
            ? 'speech'
            : 'no speech';
    return { track: at + 1, holds, segments: own, unclear } as const;
  });
  const several = tracks.filter(({ segments }) => segments.length > 0).length > 1;
  const labelled = <Timed extends Unclear>(timed: Timed, track: number): Timed =>
    several ? { ...timed, speaker: [`Track ${track}`, timed.speaker].filter(Boolean).join(', ') } : timed;
  const byStart = (a: Unclear, b: Unclear) => a.start - b.start;
  const inOrder = tracks.flatMap(({ track, segments }) => segments.map((one) => labelled(one, track)));
  const segments = several ? inOrder.sort(byStart) : inOrder;
  const unclear = tracks
    .flatMap(({ track, holds, unclear }) =>
      holds === 'speech' ? unclear.map((one) => labelled(one, track)) : [],
    )
    .sort(byStart);
  const [text, language] = [textOf(segments), mostSpoken(segments)];
  return {
    text,
    new_text: text,
    segments,
    ...(language && { language }),
    provider: transcripts[0]?.provider,
    ...(unclear.length > 0 && { unclear }),
    tracks: tracks.map(({ track, holds }) => ({ track, holds })),
  };
}

function isCopy(segment: Segment, written: readonly Word[]): boolean {
  const near = written.filter(
    ({ start, end }) => end > segment.start - NEAR_SECONDS && start < segment.end + NEAR_SECONDS,
  );
  const words = wordsOfSegment(segment);
  const shared = words.filter((word) =>
    near.some(
      (other) =>
        Math.abs(middleOf(other) - middleOf(word)) < NEAR_SECONDS && bare(other.text) === bare(word.text),
    ),
  );
  return shared.length >= COPY_SHARE * words.length;
}
