import { timeOfText } from '../export/timing.ts';
import { audioFile, transcriptFile } from '../layout.ts';
import { unfolder } from '../library/fold.ts';
import type { LibrarySession } from '../library/library.ts';
import { readQuickly } from '../library/read-quickly.ts';
import { isTranscript } from '../store/validate.ts';
import type { Take } from '../types.ts';
import type { Found } from './query.ts';

export interface Match {
  readonly session: string;
  readonly dir: string;
  readonly title: string | null;
  readonly take: number;
  /** When the take began. */
  readonly timestamp: string;
  readonly audio: string;
  /** Where to start playing in order to hear the match. */
  readonly seconds: number;
  /** One line of the transcript in three parts. */
  readonly before: string;
  readonly match: string;
  readonly after: string;
  /** It is like what was asked for, and not the same. */
  readonly near: boolean;
}

export interface Hit extends Found {
  readonly session: LibrarySession;
  readonly take: Take;
  readonly near?: boolean;
}

export const CONTEXT_CHARACTERS = 60;

/** The hits are of one take, in order. */
export function matchesOf(hits: readonly Hit[]): Match[] {
  const { session, take } = hits[0] as Hit;
  const { id, dir, title } = session;
  const { text = '', timestamp } = take;
  const transcript = readQuickly(transcriptFile(dir, take, 'json'), isTranscript);
  const timeAt = timeOfText(
    {
      new_text: '',
      segments: [],
      ...transcript,
      text,
      edited: transcript?.edited || transcript?.text !== text,
    },
    take.duration_seconds,
  );
  const where = { session: id, dir, title, take: take.take, timestamp, audio: audioFile(dir, take) };
  const unfold = unfolder(text);
  return hits.map((hit) => {
    const [start, last] = [unfold(hit.start), unfold(hit.end - 1)];
    const end = last + (/^.\p{M}*/su.exec(text.slice(last, last + 16))?.[0].length ?? 0);
    return { ...where, seconds: timeAt(start), ...excerpt(text, start, end), near: hit.near ?? false };
  });
}

function excerpt(text: string, start: number, end: number) {
  const from = Math.max(0, start - CONTEXT_CHARACTERS);
  const to = end + CONTEXT_CHARACTERS;
  const oneLine = (part: string) => part.replace(/\s+/g, ' ').replace(/\p{Cs}/gu, '');
  const [before, after] = [oneLine(text.slice(from, start)), oneLine(text.slice(end, to))];
  return {
    before: from > 0 ? `…${before.replace(/^\S{0,15} /, '')}` : before,
    match: oneLine(text.slice(start, end)),
    after: to < text.length ? `${after.replace(/ \S{0,15}$/, '')}…` : after,
  };
}
