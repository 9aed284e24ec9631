import { eachHolding } from './vocabulary.ts';
import type { WordIndex } from './word-index.ts';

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
  let known = 0;
  parts.forEach((part, at) => {
    eachHolding(index, part, (id) => {
      holds[id] = (holds[id] as number) | (1 << at);
      known |= 1 << at;
    });
  });
  const [all, last] = [2 ** parts.length - 1, 1 << (parts.length - 1)];
  if (known !== all) return () => HOLDS.nothing;
  return (take) => {
    let seen = 0;
    /** The parts at which a run of them in order has arrived. */
    let run = 0;
    for (let at = takes[take] as number, end = takes[take + 1] as number; at < end; at++) {
      const bits = holds[tokens[at] as number] as number;
      if (bits === 0) {
        run = 0;
        continue;
      }
      seen |= bits;
      run = ((run << 1) | 1) & bits;
      // Several parts may lie in one word.
      while ((run << 1) & bits & ~run) run |= (run << 1) & bits;
      if (run & last) return HOLDS.phrase;
    }
    return seen === all ? HOLDS.apart : HOLDS.nothing;
  };
}
