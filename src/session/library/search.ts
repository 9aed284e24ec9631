import { timeOfText } from '../export/timing.ts';
import { audioFile, transcriptFile } from '../layout.ts';
import { isTranscript } from '../store/validate.ts';
import type { Take } from '../types.ts';
import { fold, unfolder } from './fold.ts';
import type { LibrarySession } from './library.ts';
import { compileQuery, type Found, type Query } from './query.ts';
import { breather, readQuickly } from './read-quickly.ts';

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
}

export interface SearchResult {
  /** The words as a phrase first, then takes that hold them apart. Newest first within each. */
  readonly matches: readonly Match[];
  /** `limit` cut the matches short. */
  readonly more: boolean;
  /** Sessions whose title holds the words. */
  readonly titles: readonly LibrarySession[];
}

/** A take's folded text, and where the part that no earlier take holds begins. */
interface Searchable {
  readonly text: string;
  readonly fresh: number;
}

interface Hit extends Found {
  readonly session: LibrarySession;
  readonly take: Take;
}

const CONTEXT_CHARACTERS = 60;
const searchables = new WeakMap<Take, Searchable>();

/** Searches transcripts without regard to case or accents. Words in double quotes must be together. */
export async function search(
  sessions: readonly LibrarySession[],
  typed: string,
  { limit = 50 } = {},
): Promise<SearchResult> {
  const query = compileQuery(typed);
  if (!query) return { matches: [], more: false, titles: [] };
  const byTake = new Map<Take, Hit[]>();
  let taken = 0;
  for (const hit of hitsIn(sessions, query)) {
    if (++taken > limit) break;
    const hits = byTake.get(hit.take) ?? [];
    hits.push(hit);
    byTake.set(hit.take, hits);
  }
  const matches: Match[] = [];
  const breathe = breather();
  for (const hits of byTake.values()) {
    matches.push(...describe(hits));
    await breathe();
  }
  const titles = sessions.filter(({ title }) => title && query.holdsAll(fold(title)));
  return { matches, more: taken > limit, titles };
}

/** Does the first search's share of the work ahead of it, without holding up the event loop. */
export async function prepareSearch(sessions: readonly LibrarySession[]): Promise<void> {
  const breathe = breather();
  for (const { takes } of sessions) {
    takes.forEach(searchable);
    await breathe();
  }
}

function* hitsIn(sessions: readonly LibrarySession[], query: Query): Generator<Hit> {
  const apart: Hit[] = [];
  for (const session of sessions) {
    let heardBefore = false;
    for (const take of session.takes) {
      const { text, fresh } = searchable(take);
      // Overlapping takes hold the same words, which should be found once.
      const from = heardBefore ? fresh : 0;
      heardBefore = query.holdsAll(text);
      if (!heardBefore) continue;
      let together = false;
      for (const found of query.phrases(text, CONTEXT_CHARACTERS, from)) {
        together = true;
        yield { ...found, session, take };
      }
      const found = together ? undefined : query.keyWord(text, from);
      if (found) apart.push({ ...found, session, take });
    }
  }
  yield* apart;
}

function searchable(take: Take): Searchable {
  let known = searchables.get(take);
  if (!known) {
    const { text = '', new_text = text } = take;
    const shared = text.endsWith(new_text) ? text.length - new_text.length : 0;
    known = { text: fold(text), fresh: fold(text.slice(0, shared)).length };
    searchables.set(take, known);
  }
  return known;
}

/** The hits are of one take, in order. */
function describe(hits: readonly Hit[]): Match[] {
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
    return { ...where, seconds: timeAt(start), ...excerpt(text, start, end) };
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
