import { toCardinal as deDE } from 'n2words/de-DE';
import { toCardinal as enGB } from 'n2words/en-GB';
import { toCardinal as enUS, toOrdinal } from 'n2words/en-US';
import { toCardinal as esES } from 'n2words/es-ES';
import { toCardinal as frFR } from 'n2words/fr-FR';
import { toCardinal as itIT } from 'n2words/it-IT';
import { toCardinal as nlNL } from 'n2words/nl-NL';
import { toCardinal as plPL } from 'n2words/pl-PL';
import { toCardinal as ptPT } from 'n2words/pt-PT';
import { toCardinal as ruRU } from 'n2words/ru-RU';
import { toCardinal as svSE } from 'n2words/sv-SE';
import { fold } from '../library/fold.ts';

type Spell = (value: number) => string;

/** A year, or a price, as English speakers say it: nineteen eighty-four. */
const inPairs: Spell = (value) => {
  const [high, low] = [Math.floor(value / 100), value % 100];
  if (high < 1 || high > 99) return '';
  return `${enUS(high)} ${low === 0 ? 'hundred' : `${low < 10 ? 'oh ' : ''}${enUS(low)}`}`;
};
const withArticle: Spell = (value) => enGB(value).replace(/^one (?=hundred|thousand|million)/, '');
const SPELLERS: readonly Spell[] = [
  deDE,
  enGB,
  enUS,
  esES,
  frFR,
  itIT,
  nlNL,
  plPL,
  ptPT,
  ruRU,
  svSE,
  inPairs,
  withArticle,
];
const NUMBER = /^(\d{1,12})(st|nd|rd|th)?$/;

/** Without spaces, marks or case. */
export const squeezed = (text: string) => fold(text).replace(/[^\p{L}\p{N}\p{M}]/gu, '');

/** The ways to say a squeezed number in digits. None for any other word. */
export function spellingsOf(word: string, spellers = SPELLERS): string[] {
  const [, digits, ordinal] = NUMBER.exec(word) ?? [];
  const value = Number(digits);
  if (!digits) return [];
  if (ordinal) return value > 0 ? [squeezed(toOrdinal(value))] : [];
  return [...new Set(spellers.map((spell) => squeezed(spell(value))))].filter(Boolean);
}

let beginnings: string[][] | undefined;

/** Those of `numbers` that this squeezed text says. They are asked for only if it begins like a number. */
export function numbersSaidBy(text: string, numbers: () => readonly string[]): string[] {
  const basic = [...Array(21).keys(), 30, 40, 50, 60, 70, 80, 90, 100, 200, 500, 1000];
  beginnings ??= SPELLERS.map((spell) =>
    basic.map((value) => squeezed(spell(value)).slice(0, 5)).filter(Boolean),
  );
  const spellers = SPELLERS.filter((_, at) =>
    beginnings?.[at]?.some((beginning) => text.startsWith(beginning)),
  );
  const mayBeOrdinal = /(first|second|third|th)$/.test(text);
  if (spellers.length === 0 && !mayBeOrdinal) return [];
  return numbers().filter((number) =>
    spellingsOf(number, spellers.length > 0 ? [...spellers, inPairs] : []).includes(text),
  );
}
