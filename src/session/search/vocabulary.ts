import { soundsOf } from '../../support/likeness.ts';

/** Of folded text. A number keeps the marks between its groups of digits. */
export const WORD = /\d{1,3}(?:[,.]\d{3})+(?![\p{L}\p{N}])|[\p{L}\p{N}\p{M}]+/gu;

/** The distinct words of some text, the shortest first. A word's id is its place. */
export interface Vocabulary {
  /** Each word, followed by a line break. */
  readonly text: string;
  /** Where each word begins in that, and where one more would. */
  readonly starts: Uint32Array;
  /** `lettersOf` each word. */
  readonly letters: Uint32Array;
  /** A hash of each word's sound, or 0. */
  readonly sounds: Uint32Array;
}

export const wordAt = ({ text, starts }: Vocabulary, id: number) =>
  text.slice(starts[id], (starts[id + 1] as number) - 1);

/** A bit for each letter that it holds. Words that differ in many bits cannot be spelt alike. */
export function lettersOf(word: string): number {
  let bits = 0;
  for (let at = 0; at < word.length; at++) bits |= 1 << (word.charCodeAt(at) % 29);
  return (bits | (scriptOf(word) << 29)) >>> 0;
}

/** The top bits of `lettersOf`, in which words of different scripts differ. */
export const SCRIPT_BITS = 7 << 29;

function scriptOf(word: string): number {
  const code = word.charCodeAt(0);
  return code < 0x370 ? 0 : code < 0x530 ? 1 : code < 0x2e80 ? 2 : 3;
}

/** The id of the first word that has at least this length. */
export function firstOfLength({ starts }: Vocabulary, length: number): number {
  let [low, high] = [0, starts.length - 1];
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((starts[middle + 1] as number) - (starts[middle] as number) > length) high = middle;
    else low = middle + 1;
  }
  return low;
}

export function soundHashesOf(word: string): number[] {
  return word.length < 4
    ? []
    : soundsOf(word).map((code) =>
        [...code].reduce((hash, sign) => (Math.imul(hash, 31) + sign.charCodeAt(0)) >>> 0, 7),
      );
}

/** Calls `found` with the id of each word that holds `part`. */
export function eachHolding(vocabulary: Vocabulary, part: string, found: (id: number) => void): void {
  const { letters } = vocabulary;
  const wanted = lettersOf(part) & ~SCRIPT_BITS;
  for (let id = firstOfLength(vocabulary, part.length); id < letters.length; id++)
    if (((letters[id] as number) & wanted) === wanted && holds(vocabulary, id, part)) found(id);
}

/** It makes no string, since one letter may be in a million words. */
function holds({ text, starts }: Vocabulary, id: number, part: string): boolean {
  const first = part.charCodeAt(0);
  for (let at = starts[id] as number, last = (starts[id + 1] as number) - 1 - part.length; at <= last; at++)
    if (text.charCodeAt(at) === first && text.startsWith(part, at)) return true;
  return false;
}
