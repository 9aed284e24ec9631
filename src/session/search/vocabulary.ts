import { soundsOf } from '../../support/likeness.ts';

/** Of folded text. A number keeps the marks between its groups of digits. */
export const WORD = /\d{1,3}(?:[,.]\d{3})+(?![\p{L}\p{N}])|[\p{L}\p{N}\p{M}]+/gu;

/** The distinct words of some text. A word's id is its place. */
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
  for (let at = 0; at < word.length; at++) bits |= 1 << word.charCodeAt(at);
  return bits >>> 0;
}

export function soundHashesOf(word: string): number[] {
  return word.length < 4
    ? []
    : soundsOf(word).map((code) =>
        [...code].reduce((hash, sign) => (Math.imul(hash, 31) + sign.charCodeAt(0)) >>> 0, 7),
      );
}

/** Calls `found` with the id of each word that holds `part`. */
export function eachHolding({ text, starts }: Vocabulary, part: string, found: (id: number) => void): void {
  for (let id = 0, at = text.indexOf(part); at >= 0; at = text.indexOf(part, starts[id + 1])) {
    while ((starts[id + 1] as number) <= at) id++;
    found(id);
  }
}
