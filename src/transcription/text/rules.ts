import type { Settings } from '../../config/schema.ts';
import { UNSPACED } from '../../session/words.ts';
import { withoutFillers } from './fillers.ts';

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

export type TextRules = (text: string, language?: string) => string;

/** Gives a function that applies the user's settings to text: fillers, spoken punctuation, replacements and vocabulary. */
export async function userRules(settings: Settings): Promise<TextRules> {
  const terms = settings['transcription.vocabulary'];
  const replacements = settings['transcription.replacements'];
  // A replacement is the user's exact word on the matter, so what it writes is not mended.
  const written = Object.values(replacements).filter((text) => text.trim());
  const mend =
    terms.length > 0 ? (await import('./vocabulary.ts')).vocabularyMender(terms, written) : undefined;
  const steps: (TextRules | false | undefined)[] = [
    !settings['transcription.keep_fillers'] && withoutFillers,
    settings['transcription.spoken_punctuation'] && punctuate,
    replacer(replacements),
    mend,
  ];
  return (text, language) =>
    steps.reduce((changed, step) => (step ? step(changed, language) : changed), text);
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
