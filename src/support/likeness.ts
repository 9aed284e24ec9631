// How alike two words are, in spelling and in sound. Both take words without case, accents or punctuation.
import { doubleMetaphone } from 'double-metaphone';
import { distance } from 'fastest-levenshtein';

/** The share of the longer word's letters that would have to change. */
export function spellingDistance(a: string, b: string): number {
  return distance(a, b) / Math.max(a.length, b.length, 1);
}

/** The consonants as they may be spoken. Empty for other scripts than Latin. */
export function soundsOf(word: string): string[] {
  return /^[a-z]+$/.test(word) ? [...new Set(doubleMetaphone(word))].filter(Boolean) : [];
}
