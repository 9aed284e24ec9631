import { diffArrays } from 'diff';
import type { Span } from '../audio/format.ts';
import type { Segment, TimedWord } from './types.ts';

/** A word, or one character of a script without spaces. */
export interface Word extends TimedWord {
  /** It is the first of a segment, and so has no space before it. */
  readonly opens: boolean;
  /** Its times are a model's, not estimates. */
  readonly aligned?: boolean;
  readonly language?: string;
  readonly probability?: number;
  /** The share of the model's attention that lay at its time. */
  readonly focus?: number;
}

/** The scripts written without spaces, for use inside a character class. */
export const UNSPACED = ['Han', 'Hiragana', 'Katakana', 'Thai', 'Lao', 'Khmer', 'Myanmar', 'Tibetan']
  .map((script) => `\\p{sc=${script}}`)
  .join('')
  .concat('ー');

const WORD = new RegExp(
  `\\s*(?:[\\p{Ps}\\p{Pi}]*[${UNSPACED}][\\p{M}\\p{Po}\\p{Pe}\\p{Pf}]*|[^\\s${UNSPACED}]+)\\n*|\\s*\\n`,
  'gu',
);
const TIGHT_END = new RegExp(`[\\n${UNSPACED}。、，！？：；」』）]$`, 'u');
const TIGHT_START = new RegExp(`^[${UNSPACED}「『（]`, 'u');
const HAS_UNSPACED = new RegExp(`[${UNSPACED}\\p{sc=Hangul}]`, 'gu');

export function splitWords(text: string): string[] {
  return text.match(WORD) ?? [];
}

/** What two spellings of one word share: no case, accents or punctuation. */
export function bare(word: string): string {
  return word
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}\p{M}]|[\u0300-\u036f]/gu, '');
}

/** About how long text takes to say, in Latin letters. People say about 16 a second. */
export function spokenLength(text: string): number {
  const syllables = text.match(HAS_UNSPACED)?.length ?? 0;
  const digits = text.match(/\d/g)?.length ?? 0;
  return (text.match(/[\p{L}\p{N}\p{M}]/gu)?.length ?? 0) + syllables + 2 * digits + splitWords(text).length;
}

/** Words that have no times of their own are spread over the segment by their length. */
export function wordsOfSegment({ text, start, end, language, words }: Segment): Word[] {
  if (Array.isArray(words) && words.map((word) => word?.text).join('') === text)
    return words.map((word, index) => ({ ...word, opens: index === 0, aligned: true, language }));
  const parts = splitWords(text);
  const pace = (end - start) / parts.reduce((sum, part) => sum + spokenLength(part), 0);
  let at = start;
  return parts.map((part, index) => {
    const from = at;
    at += pace * spokenLength(part);
    return { text: part, start: from, end: at, opens: index === 0, language };
  });
}

export function segmentsOf(words: readonly Word[]): Segment[] {
  let passed = 0;
  const inOrder = (seconds: number) => {
    passed = Math.max(passed, Math.round(seconds * 1000) / 1000);
    return passed;
  };
  return groupsOf(words).map((group) => {
    const timed = group.map(({ start, end, text }, at) => ({
      start: inOrder(start),
      end: inOrder(Math.min(end, group[at + 1]?.start ?? end)),
      text: at === 0 ? text.replace(/^ +/, '') : text,
    }));
    const { language } = group[0] as Word;
    return {
      start: (timed[0] as TimedWord).start,
      end: passed,
      text: timed.map(({ text }) => text).join(''),
      ...(language && { language }),
      ...(group.every(({ aligned }) => aligned) && { words: timed }),
    };
  });
}

/** The same segment, `seconds` later. */
export function shifted<Timed extends Span & Pick<Segment, 'words'>>(timed: Timed, seconds: number): Timed {
  const words = Array.isArray(timed.words) && { words: timed.words.map((word) => shifted(word, seconds)) };
  return { ...timed, start: timed.start + seconds, end: timed.end + seconds, ...words };
}

export function textOfWords(words: readonly Word[]): string {
  return joinTexts(segmentsOf(words).map(({ text }) => text));
}

/** Changes the text of each segment. Words that stay keep their times, and new ones share those of the words that they replace. */
export function rewritten(
  words: readonly Word[],
  change: (text: string, language?: string) => string,
): Word[] {
  return groupsOf(words).flatMap((old) => {
    const before = old
      .map(({ text }) => text)
      .join('')
      .replace(/^ +/, '');
    const after = change(before, old[0]?.language);
    return (after === before ? old : retimed(old, splitWords(after))).map((word, at) => ({
      ...word,
      opens: at === 0,
    }));
  });
}

export function retimed(old: readonly Word[], texts: readonly string[]): Word[] {
  if (old.length === texts.length) return old.map((word, at) => ({ ...word, text: texts[at] as string }));
  const words: Word[] = [];
  let at = 0;
  let replaced: readonly Word[] = [];
  for (const { added, removed, value } of diffArrays(
    old.map(({ text }) => text),
    [...texts],
    { comparator: (a, b) => bare(a) === bare(b) },
  )) {
    const own = added ? replaced : old.slice(at, at + value.length);
    if (!added) at += value.length;
    replaced = removed ? own : [];
    const parts = texts.slice(words.length, words.length + value.length);
    if (added) {
      const near = own[0] ?? words.at(-1) ?? (old[0] as Word);
      const start = own[0]?.start ?? words.at(-1)?.end ?? near.start;
      const spread = wordsOfSegment({ start, end: own.at(-1)?.end ?? start, text: parts.join('') });
      words.push(...spread.map(({ start, end, text }) => ({ ...near, start, end, text })));
    } else if (!removed) words.push(...own.map((word, index) => ({ ...word, text: parts[index] as string })));
  }
  return words;
}

/** The words of each segment. */
export function groupsOf(words: readonly Word[]): Word[][] {
  const groups: Word[][] = [];
  for (const word of words) {
    if (word.opens || groups.length === 0) groups.push([]);
    groups.at(-1)?.push(word);
  }
  return groups;
}

/** Short words with a capital and a dot are mostly titles and initials. */
export function endsSentence(word: string): boolean {
  return /([.!?。！？؟।]\p{P}*|\n)$/u.test(word) && !/^\s*(\p{Lu}|Mrs?|Ms|Dr|St)\.$/u.test(word);
}

/** Joins texts with a space where their scripts want one. A mark that opens one replaces the mark before it. */
export function joinTexts(texts: readonly string[]): string {
  const parts: string[] = [];
  for (const text of texts.filter(Boolean)) {
    const before = parts.pop() ?? '';
    if (/^[.,;:!?](\s|$)/.test(text)) parts.push(before.replace(/[.,;:!?]+$/, ''), text);
    else if (!before || /^\n/.test(text) || before.endsWith('\n')) parts.push(before, text);
    else parts.push(before, TIGHT_END.test(before) && TIGHT_START.test(text) ? text : ` ${text}`);
  }
  return parts.join('');
}

export const middleOf = ({ start, end }: Span) => (start + end) / 2;
