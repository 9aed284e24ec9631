import type { Settings } from '../../config/schema.ts';
import { UNSPACED } from '../../session/words.ts';

const MARKS: Readonly<Record<string, string>> = {
  'new paragraph': '\n\n',
  'new line': '\n',
  newline: '\n',
  'full stop': '.',
  period: '.',
  comma: ',',
  'question mark': '?',
  'exclamation mark': '!',
  'exclamation point': '!',
  semicolon: ';',
  'semi colon': ';',
  colon: ':',
};

/** A command, with the punctuation that the model put around it, and the letter that follows. */
const SPOKEN_MARK = new RegExp(
  `([.,;:!?]*) *(?<![\\p{L}'-])(${Object.keys(MARKS).join('|').replaceAll(' ', '[ -]')})(?![\\p{L}'-])[.,;:!?]*`,
  'giu',
);

/** A letter that would make a match part of a longer word. Scripts without spaces have no such edge. */
const JOINED = `(?![${UNSPACED}])[\\p{L}\\p{N}\\p{M}]`;

/** An apostrophe joins too, as in "can't" and "o'clock", but for a possessive and an elided article, as in "l'ami". */
const STEM = `\\p{L}(?<!(?<!\\p{L})(?:[cdjlmnst]|qu|un|[dn]?[ae]ll))['’]`;
const CONTRACTED = `(?:['’](?!s(?!\\p{L}))|(?<=(?<!\\p{L})(?:it|s?he|that|t?here|what|who|where|how|let))['’])\\p{L}`;

/** Gives a function that applies the user's spoken punctuation and replacements to text. */
export function userRules(settings: Settings): (text: string) => string {
  const replace = replacer(settings['transcription.replacements']);
  return settings['transcription.spoken_punctuation'] ? (text) => replace(punctuate(text)) : replace;
}

function punctuate(text: string): string {
  return text
    .replace(SPOKEN_MARK, (_, before: string, command: string) => {
      const mark = MARKS[command.toLowerCase().replace('-', ' ')] ?? command;
      return mark.startsWith('\n')
        ? `${before.replace(/,$/, '')}${mark}\0`
        : /[.?!]/.test(mark)
          ? `${mark}\0`
          : mark;
    })
    .replace(/\0( *)(\p{L}?)/gu, (_, space: string, letter: string) => space + letter.toUpperCase())
    .replace(/\n +/g, '\n');
}

/** Whole words in any letter case, longest first, in one pass: a replacement is never replaced. */
function replacer(replacements: Readonly<Record<string, string>>): (text: string) => string {
  const rules = Object.entries(replacements)
    .map(([from, to]) => ({ from: from.trim().normalize(), to }))
    .filter(({ from }) => from)
    .sort((a, b) => b.from.length - a.from.length);
  if (rules.length === 0) return (text) => text;
  const joins = new RegExp(JOINED, 'u');
  const groups = rules.map(({ from }) => {
    const literal = from.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&').replace(/\s+/g, '[\\s,-]+');
    const [first = '', last = ''] = [[...from][0], [...from].at(-1)];
    return `${joins.test(first) ? `(?<!${JOINED}|${STEM})` : ''}(${literal})${joins.test(last) ? `(?!${JOINED}|${CONTRACTED})` : ''}`;
  });
  const pattern = new RegExp(groups.join('|'), 'giu');
  return (text) =>
    text
      .replace(pattern, (...found) => rules.find((_, index) => found[index + 1] !== undefined)?.to ?? '')
      .replace(/ {2,}/g, ' ')
      .replace(/^ | $/g, '');
}
