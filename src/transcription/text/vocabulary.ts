// Spells the user's names and jargon their way, after any model has heard them.
import { bare } from '../../session/words.ts';
import { soundsOf, spellingDistance } from '../../support/likeness.ts';
import { COMMON_WORDS } from './common-words.ts';

interface Term {
  readonly text: string;
  readonly key: string;
  readonly sounds: readonly string[];
  /** Its words, also those of `PipeWire`. */
  readonly parts: readonly string[];
}

const WORD = /[\p{L}\p{N}][\p{L}\p{N}\p{M}]*(?:['’](?!s\b)\p{L}+)*/gu;
/** A shorter term is spelt only where it was heard exactly, since too many words are near it. */
const LEAST_LETTERS = 4;
/** The share of letters that may differ: by spelling alone, in a word that sounds the same, and the same with no dictionary. */
const [SLIP, SAME_SOUND, UNCHECKED] = [0.2, 0.5, 0.25];
/** "Linked in" and "you tube" may be meant as they are. */
const LEAST_PART_LETTERS = 3;

/**
 * Gives a function that mends a text in a language. In English a word of the dictionary is never replaced.
 * Other languages have none here, so only a capitalised word that is very near a term is.
 */
export function vocabularyMender(
  entries: readonly string[],
  untouchable: readonly string[] = [],
): (text: string, language: string | undefined) => string {
  const terms = entries.map(termOf).filter(({ key }) => key);
  const keys = new Set([...terms.map(({ key }) => key), ...untouchable.map(bare)]);
  const longest = Math.max(...terms.map(({ parts }) => parts.length)) + 2;
  return (text, language) => {
    const words = [...text.matchAll(WORD)].map(({ 0: word, index }) => ({
      word,
      from: index,
      to: index + word.length,
    }));
    const isEnglish = language ? language === 'en' : looksEnglish(words.map(({ word }) => word));
    const matches = words.flatMap(({ from }, at) => {
      const found = [];
      const heard: string[] = [];
      for (const { word, to } of words.slice(at, at + longest)) {
        if (!/^[^\p{P}\n]*$/u.test(text.slice(from, to).replace(/[-'’]/g, ''))) break;
        heard.push(word);
        const key = bare(heard.join(''));
        for (const term of terms) {
          const cost = keys.has(key) && key !== term.key ? undefined : costOf(heard, key, term, isEnglish);
          if (cost !== undefined) found.push({ from, to, term, cost });
        }
      }
      return found;
    });
    const chosen: typeof matches = [];
    for (const match of matches.sort((a, b) => a.cost - b.cost || b.term.key.length - a.term.key.length))
      if (chosen.every(({ from, to }) => match.to <= from || match.from >= to)) chosen.push(match);
    return chosen
      .sort((a, b) => b.from - a.from)
      .reduce(
        (mended, { from, to, term }) =>
          mended.slice(0, from) + spelt(term, text.slice(from, to)) + mended.slice(to),
        text,
      );
  };
}

/** How far the words are from the term, or undefined if they must stay. */
function costOf(heard: readonly string[], key: string, term: Term, isEnglish: boolean): number | undefined {
  if (Math.abs(key.length - term.key.length) > term.key.length * SAME_SOUND) return undefined;
  const parts = heard.map(bare);
  const isRight = (word: string, at: number) =>
    isEnglish ? COMMON_WORDS.has(parts[at] as string) || /^\d+$/.test(word) : !/^\p{Lu}/u.test(word);
  if (heard.every(isRight)) {
    const isJoinedName =
      /\p{Ll}\p{Lu}/u.test(term.text) && parts.every(({ length }) => length >= LEAST_PART_LETTERS);
    return isJoinedName && parts.join() === term.parts.join() ? 0 : undefined;
  }
  if (key === term.key) return 0;
  // An inflection, another number, or a term with a neighbour is no misspelling.
  if (term.key.length < LEAST_LETTERS || key.replace(/\D/g, '') !== term.key.replace(/\D/g, ''))
    return undefined;
  if (key.startsWith(term.key) && /^(e?s|e?d|ing|i?ans?|e?n)$/.test(key.slice(term.key.length)))
    return undefined;
  const cost = spellingDistance(key, term.key);
  const isNeeded = (at: number) =>
    !isRight(heard[at] as string, at) || cost < spellingDistance(parts.toSpliced(at, 1).join(''), term.key);
  if (!isNeeded(0) || !isNeeded(parts.length - 1)) return undefined;
  const sameSound = soundsOf(key).some((sound) => term.sounds.includes(sound));
  if (!isEnglish)
    return term.key.length > LEAST_LETTERS + 1 && cost <= (sameSound ? UNCHECKED : SLIP * 0.75)
      ? cost
      : undefined;
  // Few consonants tell little: Maria is not Mario, nor Joan Jane.
  const isShort = (term.sounds[0]?.length ?? 0) < 4;
  const limit =
    sameSound && (!isShort || vowelsOf(key) === vowelsOf(term.key))
      ? SAME_SOUND
      : term.key.length > 6
        ? SLIP
        : 0;
  return cost <= limit ? cost : undefined;
}

/** Each syllable's vowel, roughly: as in "see", "saw" or "sue". */
function vowelsOf(key: string): string {
  const groups = key.replace(/(?<=[aeiouy][^aeiouy]+)e$/, '').match(/[aeiouy]+/g) ?? [];
  return groups.map((group, at) => (at > 0 && at < groups.length - 1 ? '-' : vowelOf(group))).join('');
}

function vowelOf(group: string): string {
  if (/^([eiy]+|a[iy])$/.test(group)) return 'i';
  return group
    .replace(/[eiy]+/g, 'i')
    .replace(/oo|ou/g, 'u')
    .replace(/(.)\1/g, '$1');
}

function looksEnglish(words: readonly string[]): boolean {
  const plain = words.filter((word) => !/^\p{Lu}/u.test(word));
  return plain.filter((word) => COMMON_WORDS.has(word)).length >= 0.75 * plain.length;
}

function termOf(entry: string): Term {
  const text = entry.trim();
  // `C++` and `.NET` have marks that are not heard, and would turn every "c" and "net" into them.
  const key = /^[\p{L}\p{N}](.*[\p{L}\p{N}\p{M}])?$/u.test(text) ? bare(text) : '';
  return { text, key, sounds: soundsOf(key), parts: text.split(/[\s-]+|(?<=\p{Ll})(?=\p{Lu})/u).map(bare) };
}

/** A term in small letters keeps the capital that opens a sentence. */
function spelt({ text }: Term, heard: string): string {
  return /\p{Lu}/u.test(text) || !/^\p{Lu}\p{Ll}/u.test(heard)
    ? text
    : text.replace(/^./u, (first) => first.toUpperCase());
}
