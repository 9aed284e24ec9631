import { middleOf, type Word } from '../../../session/words.ts';
import type { Overlap } from './overlap.ts';
import { findSeam, type Seam } from './seam.ts';

export interface Merged {
  /** The whole take. */
  readonly all: Word[];
  /** What no earlier take holds. */
  readonly added: Word[];
}

/** A word that begins just before a cut belongs to the new take: the earlier one heard too little of it. */
const EARLIEST_NEW_SECONDS = 0.3;

/** Puts the words just heard together with those of earlier takes. `seams` are the edges that were heard across. */
export function merge(
  fresh: readonly Word[],
  overlaps: readonly Overlap[],
  seams: ReadonlySet<number>,
): Merged {
  const all: (readonly Word[])[] = [];
  const added: (readonly Word[])[] = [];
  let rest = fresh;
  for (const { start, end, words } of overlaps) {
    const opening = seams.has(start)
      ? findSeam(mirrored(words), mirrored(rest), -start)
      : inPause(words, rest.filter((word) => middleOf(word) >= start).length);
    const before = rest.slice(0, rest.length - opening.skip);
    const within = rest.slice(before.length);
    const old = words.slice(words.length - opening.keep);
    const closing = seams.has(end)
      ? findSeam(old, within, end)
      : inPause(old, within.filter((word) => middleOf(word) < end - EARLIEST_NEW_SECONDS).length);
    // The word at a seam may be broken in the old text, so the fresh one stands in for it.
    const first = opening.matched ? within.slice(0, 1) : [];
    const last = closing.matched ? within.slice(closing.skip - 1, closing.skip) : [];
    rest = within.slice(closing.skip);
    all.push([...before, ...first], old.slice(first.length, closing.keep - last.length), last);
    added.push(before);
  }
  const tail = [...(all.pop() ?? []), ...rest];
  return { all: [...all, tail].flatMap(opened), added: [...added, rest].flatMap(opened) };
}

/** At a cut in a pause the texts share nothing, so no word is dropped for being a repeat. */
function inPause(old: readonly Word[], skip: number): Seam {
  return { keep: old.length, skip, matched: false };
}

/** Time runs backwards, so that the start of a stretch can be treated as an end. */
function mirrored(words: readonly Word[]): Word[] {
  return words.map((word) => ({ ...word, start: -word.end, end: -word.start })).reverse();
}

function opened(words: readonly Word[]): Word[] {
  return words.map((word, index) => (index === 0 ? { ...word, opens: true } : word));
}
