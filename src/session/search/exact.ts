import { eachHolding, wordAt } from './vocabulary.ts';
import { marksByTake, type WordIndex } from './word-index.ts';

/** What a take may hold of a query, going by the index. Its text has the last word. */
export const HOLDS = { nothing: 0, apart: 1, phrase: 2 } as const;

/** Each part takes one bit. */
const MOST_PARTS = 16;

/** Gives the function that judges a take. `typed` are the query's folded words, in order. */
export function exactIn(index: WordIndex, typed: readonly string[]): (take: number) => number {
  const parts = (typed.join(' ').match(/[\p{L}\p{N}\p{M}]+/gu) ?? []).slice(0, MOST_PARTS);
  if (parts.length === 0) return () => HOLDS.phrase;
  const { tokens, takes } = index;
  const holds = new Uint16Array(index.letters.length);
  const ids: number[] = [];
  parts.forEach((part, at) => {
    eachHolding(index, part, (id) => {
      if (holds[id] === 0) ids.push(id);
      holds[id] = (holds[id] as number) | (1 << at);
    });
  });
  const byTake = marksByTake(index, ids, holds);
  const all = 2 ** parts.length - 1;
  const phrase = parts.join('');
  const bare = (at: number) => wordAt(index, tokens[at] as number).replace(/[,.]/g, '');
  /** Whether the parts follow each other from somewhere in this word on. */
  const beginsAt = (first: number, end: number) => {
    let joined = bare(first);
    const { length } = joined;
    for (
      let at = first + 1;
      at < end && joined.length < length + phrase.length && holds[tokens[at] as number];
      at++
    )
      joined += bare(at);
    return joined.includes(phrase);
  };
  return (take) => {
    if (byTake[take] !== all) return HOLDS.nothing;
    if (parts.length === 1) return HOLDS.phrase;
    for (let at = takes[take] as number, end = takes[take + 1] as number; at < end; at++) {
      const bits = holds[tokens[at] as number] as number;
      if (bits & 1 && (bits | (holds[tokens[at + 1] as number] ?? 0)) & 2 && beginsAt(at, end))
        return HOLDS.phrase;
    }
    return HOLDS.apart;
  };
}
