import { bare, middleOf, type Word } from '../../../session/words.ts';

/** Where two texts of the same speech meet. */
export interface Seam {
  /** How many of the old words stand. */
  readonly keep: number;
  /** How many of the fresh words the old text holds already. */
  readonly skip: number;
  /** The last of each are one word, which the fresh text heard whole. */
  readonly matched: boolean;
}

/** How far from the cut a word's estimated time may be. */
const REACH_SECONDS = 5;
const [SAME, ALIKE, DIFFERENT] = [2, 1.2, -1];
const PER_OLD_WORD_LEFT = 0.6;
const PER_SECOND_OFF = 0.8;

/**
 * `old` ends at `cut`, and `fresh` runs across it. Aligns the words near the cut; of alignments that are
 * as good, as with a word said twice, the one that ends nearest the cut wins. With none, time decides.
 */
export function findSeam(old: readonly Word[], fresh: readonly Word[], cut: number): Seam {
  const countBefore = (words: readonly Word[], time: number) =>
    words.filter((word) => middleOf(word) < time).length;
  const oldFrom = countBefore(old, cut - REACH_SECONDS);
  const freshFrom = countBefore(fresh, cut - REACH_SECONDS);
  const near = fresh.slice(freshFrom, countBefore(fresh, cut + REACH_SECONDS));
  const keys = near.map(({ text }) => bare(text));
  const oldEnd = Math.min(cut, Math.max(old.at(-1)?.end ?? Number.NEGATIVE_INFINITY, cut - REACH_SECONDS));
  let best = { keep: old.length, skip: countBefore(fresh, oldEnd), matched: false, score: 0 };
  let above = keys.map(() => 0);
  for (let at = oldFrom; at < old.length; at++) {
    const key = bare((old[at] as Word).text);
    const left = old.length - 1 - at;
    const row: number[] = [];
    near.forEach((word, column) => {
      const likeness = likenessOf(key, keys[column] as string, left === 0);
      const diagonal = (above[column - 1] ?? 0) + likeness;
      row.push(Math.max(0, diagonal, (above[column] as number) + DIFFERENT, (row.at(-1) ?? 0) + DIFFERENT));
      const off = Math.abs(word.end - (old[at] as Word).end);
      const score = diagonal - left * PER_OLD_WORD_LEFT - off * PER_SECOND_OFF;
      if (likeness > 0 && score > best.score) {
        best = { keep: at + 1, skip: freshFrom + column + 1, matched: true, score };
      }
    });
    above = row;
  }
  return { keep: best.keep, skip: best.skip, matched: best.matched };
}

/** A word at the cut may be `broken`: heard in part, and perhaps completed wrongly. */
function likenessOf(old: string, fresh: string, broken: boolean): number {
  if (old === fresh) return old ? SAME : 0;
  const shortest = Math.min(old.length, fresh.length);
  let head = 0;
  while (head < shortest && old[head] === fresh[head]) head++;
  let tail = 0;
  while (head + tail < shortest && old.at(-1 - tail) === fresh.at(-1 - tail)) tail++;
  const shared = head + tail;
  if (broken && shared >= Math.min(2, old.length) && shared > 0) return ALIKE;
  return shared >= 3 && shared >= 0.6 * Math.max(old.length, fresh.length) ? ALIKE : DIFFERENT;
}
