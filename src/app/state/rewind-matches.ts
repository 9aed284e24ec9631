import { bare } from '../../session/words.ts';
import { spellingDistance } from '../../support/likeness.ts';
import type { RewindView, SpokenLine, SpokenWord } from './rewind-view.ts';

export interface Matches {
  readonly lines: readonly SpokenLine[];
  readonly words: ReadonlySet<SpokenWord>;
}

const known = new WeakMap<object, Matches & { readonly query: string }>();

/** Where the query is said. If nowhere, words that are spelt much like it. */
export function matchesOf({ lines, query }: RewindView): Matches {
  const latest = known.get(lines);
  if (latest?.query === query) return latest;
  const wanted = bare(query);
  const isNear = ({ text }: SpokenWord) =>
    wanted.length >= 4 && spellingDistance(bare(text), wanted) <= 1 / 3;
  const exact = wanted ? lines.flatMap(({ words }) => wordsHolding(words, wanted)) : [];
  const words = new Set(
    exact.length > 0 || !wanted ? exact : lines.flatMap((line) => line.words.filter(isNear)),
  );
  const matches = { query, words, lines: lines.filter((line) => line.words.some((word) => words.has(word))) };
  known.set(lines, matches);
  return matches;
}

/** A match may run over several words, if it begins where one does. */
function wordsHolding(words: readonly SpokenWord[], wanted: string): SpokenWord[] {
  const texts = words.map(({ text }) => bare(text));
  return texts.flatMap((text, first) => {
    let [joined, end] = [text, first + 1];
    while (joined && joined.length < wanted.length && end < texts.length) joined += texts[end++];
    return joined.startsWith(wanted) || text.includes(wanted) ? words.slice(first, end) : [];
  });
}
