import { fold } from '../library/fold.ts';
import type { LibrarySession } from '../library/library.ts';
import { breather } from '../library/read-quickly.ts';
import type { Take } from '../types.ts';
import type { Catalogue, Listed } from './catalogue.ts';
import { exactIn, HOLDS } from './exact.ts';
import { type Filters, periodOf, splitFilters, spokenBy } from './filters.ts';
import { CONTEXT_CHARACTERS, type Hit, type Match, matchesOf } from './match.ts';
import { nearIn, readingsOf } from './near.ts';
import { compileQuery, type Query } from './query.ts';
import { WORD } from './vocabulary.ts';
import { IndexBuilder, type WordIndex } from './word-index.ts';

export interface SearchResult {
  /** The words as a phrase, then takes that hold them apart, each newest first. Then near matches, nearest first. */
  readonly matches: readonly Match[];
  /** `limit` cut the matches short. */
  readonly more: boolean;
  /** Sessions whose title holds the words. */
  readonly titles: readonly LibrarySession[];
}

export interface SearchOptions extends Filters {
  readonly limit?: number;
  /** So many matches are passed over, for a later page. */
  readonly offset?: number;
}

/** A take that the index points to. */
type Candidate = readonly [row: Listed, take: number];

/** Searches transcripts without regard to case or accents. Words in double quotes must be there as they are. */
export async function search(
  catalogue: Catalogue,
  typed: string,
  { limit = 50, offset = 0, ...given }: SearchOptions = {},
): Promise<SearchResult> {
  const { words, filters: own } = splitFilters(typed);
  const filters = {
    since: own.since ?? given.since,
    until: own.until ?? given.until,
    speaker: own.speaker ?? given.speaker,
  };
  const isInPeriod = periodOf(filters);
  const query = compileQuery(words);
  if (!query) return { matches: [], more: false, titles: [] };

  const byTake = new Map<Take, Hit[]>();
  let taken = -offset;
  for await (const hit of new Finder(catalogue, query, isInPeriod, filters.speaker).hits()) {
    if (++taken > limit) break;
    if (taken > 0) byTake.set(hit.take, [...(byTake.get(hit.take) ?? []), hit]);
  }
  const titles: LibrarySession[] = [];
  for (const row of filters.speaker === undefined && offset === 0 ? catalogue.rows : []) {
    if (
      !row.title ||
      titles.length >= limit ||
      !query.holdsAll(fold(row.title)) ||
      !isInPeriod(Date.parse(row.created_at) / 1000 || 0)
    )
      continue;
    const session = await row.load();
    if (session) titles.push(session);
  }
  return { matches: [...byTake.values()].flatMap(matchesOf), more: taken > limit, titles };
}

/** The index names the takes that may match, and each one's own text decides. */
class Finder {
  private readonly breathe = breather();

  constructor(
    private readonly catalogue: Catalogue,
    private readonly query: Query,
    private readonly isInPeriod: (seconds: number) => boolean,
    private readonly speaker: string | undefined,
  ) {}

  async *hits(): AsyncGenerator<Hit> {
    const { query } = this;
    const typed = query.terms.map(({ text }) => text);
    const judge = once((index) => exactIn(index, typed));
    const apart: Candidate[] = [];
    for (const row of this.catalogue.rows) {
      for (const take of this.takesOf(row, judge(row.index))) {
        const found = judge(row.index)(row.first + take) === HOLDS.phrase && (await this.exact([row, take]));
        const phrases = found ? [...query.phrases(found.text, CONTEXT_CHARACTERS, found.from)] : [];
        if (found) yield* phrases.map((phrase) => ({ ...found, ...phrase }));
        if (phrases.length === 0) apart.push([row, take]);
      }
    }
    for (const candidate of apart) {
      const found = await this.exact(candidate);
      const word = found && query.keyWord(found.text, found.from);
      if (found && word) yield { ...found, ...word };
    }
    yield* this.nearHits();
  }

  private async *nearHits(): AsyncGenerator<Hit> {
    const { rows } = this.catalogue;
    const readings = readingsOf(this.query.terms, [...new Set(rows.map(({ index }) => index))]);
    if (readings.length === 0) return;
    const find = once((index) => nearIn(index, readings));
    const ranked: { candidate: Candidate; cost: number }[] = [];
    for (const row of rows) {
      const near = find(row.index);
      for (const take of this.takesOf(row, near))
        ranked.push({ candidate: [row, take], cost: near(row.first + take)?.cost ?? 0 });
    }
    const nearestIn = (text: string) => nearIn(new IndexBuilder().add(text).build(), readings)(0);
    for (const { candidate } of ranked.sort((a, b) => a.cost - b.cost)) {
      const read = await this.read(candidate, (before) => Boolean(nearestIn(before)));
      if (!read || this.query.holdsAll(read.text) || !this.query.holdsQuoted(read.text)) continue;
      const text = ' '.repeat(read.from) + read.text.slice(read.from);
      const match = nearestIn(text);
      const words = match ? [...text.matchAll(WORD)] : [];
      const [first, last] = [words[match?.first ?? 0], words[match?.last ?? 0]];
      if (first && last) yield { ...read, start: first.index, end: last.index + last[0].length, near: true };
    }
  }

  private readonly hasSpeaker = once((index) => exactIn(index, [fold(this.speaker ?? '')]));

  /** Those of a session that pass the filters and `test`, which gets their number in the index. */
  private takesOf({ index, first, count }: Listed, test: (take: number) => unknown): number[] {
    const passed: number[] = [];
    const hasSpeaker = this.speaker !== undefined && this.hasSpeaker(index);
    for (let at = first; at < first + count; at++)
      if (test(at) && this.isInPeriod(index.times[at] as number) && (!hasSpeaker || hasSpeaker(at)))
        passed.push(at - first);
    return passed;
  }

  private async exact(candidate: Candidate) {
    const read = await this.read(candidate, this.query.holdsAll);
    return read && this.query.holdsAll(read.text) ? read : undefined;
  }

  /** Overlapping takes hold the same words, which should be found once: `from` is past them if the take before `matches`. */
  private async read([row, at]: Candidate, matches: (text: string) => boolean) {
    await this.breathe();
    const session = await row.load();
    const take = session?.takes[at];
    if (!session || !take) return undefined;
    const { text = '', new_text = text } = take;
    const shared = text.endsWith(new_text) ? fold(text.slice(0, text.length - new_text.length)).length : 0;
    const before = session.takes[at - 1];
    return {
      session,
      take,
      text: this.textOf(take),
      from: shared > 0 && before && matches(this.textOf(before)) ? shared : 0,
    };
  }

  private textOf(take: Take): string {
    const folded = fold(take.text ?? '');
    return this.speaker === undefined ? folded : spokenBy(this.speaker, folded, take);
  }
}

function once<Value>(make: (index: WordIndex) => Value): (index: WordIndex) => Value {
  const made = new Map<WordIndex, Value>();
  return (index) => {
    if (!made.has(index)) made.set(index, make(index));
    return made.get(index) as Value;
  };
}
