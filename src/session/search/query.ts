import { EarshotError } from '../../support/errors.ts';
import { fold } from '../library/fold.ts';

/** A stretch of folded text. */
export interface Found {
  readonly start: number;
  readonly end: number;
}

export interface Term {
  /** Folded. */
  readonly text: string;
  readonly isQuoted: boolean;
}

/** Each method takes folded text, and finds only what ends past `from`. */
export interface Query {
  readonly terms: readonly Term[];
  holdsAll(text: string): boolean;
  holdsQuoted(text: string): boolean;
  /** The words in order. Those within `gap` characters of the one before are passed over. */
  phrases(text: string, gap: number, from: number): Generator<Found>;
  /** The longest word, to stand for words that lie apart. */
  keyWord(text: string, from: number): Found | undefined;
}

const MAX_CHARACTERS = 500;
/** Bounded, so that no query can make the search backtrack for long. */
const BETWEEN_WORDS = '[\\s\\p{P}]{0,8}?';

/** Undefined when nothing was typed that could be found. */
export function compileQuery(typed: string): Query | undefined {
  if (typed.length > MAX_CHARACTERS) {
    throw new EarshotError(`A search takes up to ${MAX_CHARACTERS} characters. Use fewer words.`, 'usage');
  }
  // Between quotes are the odd parts. One left open counts too, since people search as they type.
  const terms = fold(typed)
    .split('"')
    .flatMap((part, index) =>
      (index % 2 ? [wordsOf(part)] : wordsOf(part).map((word) => [word])).map((words) => ({
        words,
        isQuoted: index % 2 === 1,
      })),
    )
    .filter(({ words }) => words.length > 0)
    .map(({ words, isQuoted }) => ({ words, isQuoted, text: words.join(' '), pattern: patternOf(words) }));
  const byLength = terms.toSorted((a, b) => b.text.length - a.text.length);
  const longest = byLength[0]?.pattern;
  if (!longest) return undefined;
  const phrase = patternOf(terms.flatMap(({ words }) => words));
  return {
    terms,
    holdsAll: (text) => byLength.every(({ pattern }) => text.search(pattern) >= 0),
    holdsQuoted: (text) => terms.every(({ pattern, isQuoted }) => !isQuoted || text.search(pattern) >= 0),
    phrases: (text, gap, from) => occurrences(phrase, text, gap, from),
    keyWord: (text, from) => occurrences(longest, text, 0, from).next().value,
  };
}

/** Marks that stand alone are dropped, unless they are all there is. */
function wordsOf(text: string): string[] {
  const words = text.split(/\s+/).filter(Boolean);
  const bare = words.map((word) => word.replace(/[.,;:!?。、]+$/u, '')).filter((word) => /\P{P}/u.test(word));
  return bare.length > 0 ? bare : words.slice(0, 1);
}

function patternOf(words: readonly string[]): RegExp {
  return new RegExp(
    words.map((word) => word.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&')).join(BETWEEN_WORDS),
    'gu',
  );
}

function* occurrences(pattern: RegExp, text: string, gap: number, from: number): Generator<Found> {
  pattern.lastIndex = 0;
  for (let found = pattern.exec(text); found; found = pattern.exec(text)) {
    const end = pattern.lastIndex;
    if (end <= from) continue;
    yield { start: found.index, end };
    pattern.lastIndex = end + gap;
  }
}
