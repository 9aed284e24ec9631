// Near matches: a slip of spelling, a word that sounds alike, split or joined words, and numbers written the other way.
import { spellingDistance } from '../../support/likeness.ts';
import { numbersSaidBy, spellingsOf, squeezed } from './numbers.ts';
import type { Term } from './query.ts';
import { eachHolding, firstOfLength, lettersOf, SCRIPT_BITS, soundHashesOf, wordAt } from './vocabulary.ts';
import { marksByTake, type WordIndex } from './word-index.ts';

/** One thing that may stand in the text for some of the query's terms. */
interface Reading {
  /** A bit for each term. */
  readonly terms: number;
  readonly text: string;
  readonly cost: number;
  /** `within` a word, as an exact search finds it; as `whole` words, one or several; or `like` a word. */
  readonly found: readonly ('within' | 'whole' | 'like')[];
}

export interface NearMatch {
  /** Lower is nearer. */
  readonly cost: number;
  /** The words to mark, counted in the take. */
  readonly first: number;
  readonly last: number;
}

const MOST_TERMS = 10;
/** `mayHold` has a bit for each term that a word stands for, and so much higher one for each that it begins or ends. */
const [BEGUN, ENDED] = [MOST_TERMS, 2 * MOST_TERMS];
/** So many terms, or words of the text, may make up one word or number. */
const MOST_JOINED = 6;
/** A slip of spelling costs its share of the letters. */
const COST = { joined: 0.05, number: 0.06, sound: 0.3, apart: 0.2 };
const [MATCHES, BEGINS, CONTINUES] = [1, 2, 4];

/** None when the query can only be exact. `indexes` tell which numbers there are to be found. */
export function readingsOf(terms: readonly Term[], indexes: readonly WordIndex[]): Reading[] {
  const texts = terms.map(({ text }) => squeezed(text));
  if (terms.length > MOST_TERMS || terms.every(({ isQuoted }) => isQuoted) || texts.includes('')) return [];
  let numbers: string[] | undefined;
  const allNumbers = () => {
    numbers ??= [...new Set(indexes.flatMap(numbersIn))];
    return numbers;
  };
  return terms.flatMap((term, first): Reading[] => {
    const own = { terms: 1 << first, text: texts[first] as string, cost: 0 };
    if (term.isQuoted) return [{ ...own, found: ['within', 'whole'] }];
    const readings: Reading[] = [];
    for (let end = first + 1; end <= first + MOST_JOINED && terms[end - 1]?.isQuoted === false; end++) {
      const text = texts.slice(first, end).join('');
      const bits = 2 ** end - 2 ** first;
      if (end === first + 1) readings.push({ ...own, found: ['within', 'whole', 'like'] });
      else if (end <= first + 3)
        readings.push({
          terms: bits,
          text,
          cost: COST.joined,
          found: end === first + 2 ? ['whole', 'like'] : ['whole'],
        });
      for (const other of [...spellingsOf(text), ...numbersSaidBy(text, allNumbers)])
        readings.push({ terms: bits, text: other, cost: COST.number, found: ['whole'] });
    }
    return readings;
  });
}

/** Gives the function that finds a take's nearest match, if it has one for every term. */
export function nearIn(
  index: WordIndex,
  readings: readonly Reading[],
): (take: number) => NearMatch | undefined {
  const { tokens, takes } = index;
  const all = readings.reduce((bits, { terms }) => bits | terms, 0);
  const { flags, costs, mayHold, marked } = gradeWords(index, readings);
  const wholes = readings.filter(({ found }) => found.includes('whole'));
  const count = 32 - Math.clz32(all);
  const best = Array.from({ length: count }, () => ({ cost: 0, first: 0, last: 0 }));
  let seen = 0;
  const note = (terms: number, cost: number, first: number, last: number) => {
    for (let term = 0; term < count; term++) {
      const own = best[term] as (typeof best)[0];
      if (!(terms & (1 << term))) continue;
      // Of two that are as near, the one that follows the term before it.
      const follows = term > 0 && seen & (1 << (term - 1)) && first <= (best[term - 1]?.last ?? 0) + 1;
      if (!(seen & (1 << term)) || cost < own.cost || (follows && cost === own.cost))
        Object.assign(own, { cost, first, last });
      seen |= 1 << term;
    }
  };
  const noteSplit = (first: number, end: number) => {
    let joined = wordAt(index, tokens[first] as number);
    for (
      let at = first + 1;
      at < end && at < first + MOST_JOINED && (flags[tokens[at] as number] as number) & CONTINUES;
      at++
    ) {
      joined += wordAt(index, tokens[at] as number);
      for (const { text, terms, cost } of wholes)
        if (text === joined) note(terms, cost || COST.joined, first, at);
    }
  };
  const byTake = marksByTake(index, marked, mayHold);
  return (take) => {
    const bits = byTake[take] as number;
    if (((bits | ((bits >>> BEGUN) & (bits >>> ENDED))) & all) !== all) return undefined;
    const [start, end] = [takes[take] as number, takes[take + 1] as number];
    seen = 0;
    for (let at = start; at + 1 < end; at++)
      if (
        (flags[tokens[at] as number] as number) & BEGINS &&
        (flags[tokens[at + 1] as number] as number) & CONTINUES
      )
        noteSplit(at, end);
    if (((bits | seen) & all) !== all) return undefined;
    for (let at = start; at < end; at++)
      if ((flags[tokens[at] as number] as number) & MATCHES)
        for (const { terms, cost } of costs.get(tokens[at] as number) ?? []) note(terms, cost, at, at);
    const [first, last] = [
      Math.min(...best.map((one) => one.first)),
      Math.max(...best.map((one) => one.last)),
    ];
    const isTogether = last - first < best.reduce((words, one) => words + one.last - one.first + 1, 1);
    const marked = isTogether ? { first, last } : best.reduce((a, b) => (b.cost > a.cost ? b : a));
    const cost = best.reduce((sum, one) => sum + one.cost, isTogether ? 0 : COST.apart);
    return { cost, first: marked.first - start, last: marked.last - start };
  };
}

/** What each word of the vocabulary may stand for. */
function gradeWords(index: WordIndex, readings: readonly Reading[]) {
  const { letters, sounds } = index;
  const flags = new Uint8Array(letters.length);
  const costs = new Map<number, { terms: number; cost: number }[]>();
  const mayHold = new Int32Array(letters.length);
  const marked: number[] = [];
  const flag = (id: number, bit: number, terms: number) => {
    if (flags[id] === 0) marked.push(id);
    flags[id] = (flags[id] as number) | bit;
    mayHold[id] = (mayHold[id] as number) | terms;
  };
  for (const { terms, text, cost, found } of readings) {
    const match = (id: number, more: number) => {
      flag(id, MATCHES, terms);
      costs.set(id, [...(costs.get(id) ?? []), { terms, cost: cost + more }]);
    };
    if (found.includes('within') && text.length > 2) eachHolding(index, text, (id) => match(id, 0));
    const isNumber = /^\d+$/.test(text);
    const slips =
      found.includes('like') && !/\d/.test(text) && text.length >= 4 ? Math.floor(text.length / 3) : 0;
    const own = lettersOf(isNumber ? `${text},.` : text) | 0;
    const range = (least: number, most: number) =>
      [firstOfLength(index, least), firstOfLength(index, most + 1)] as const;
    for (const id of idsSpeltWith(letters, own, ...range(1, isNumber ? 2 * text.length : text.length))) {
      const word = wordAt(index, id);
      if (word === text || (isNumber && word.replace(/[,.]/g, '') === text))
        match(id, word === text ? 0 : COST.joined);
      else if (text.includes(word)) {
        if (text.startsWith(word)) flag(id, BEGINS, terms << BEGUN);
        if (text.includes(word, 1)) flag(id, CONTINUES, text.endsWith(word) ? terms << ENDED : 0);
      }
    }
    if (slips === 0) continue;
    const alike = new Set(
      soundHashesOf(text).flatMap((sound) =>
        placesOf(sounds, sound, ...range(text.length / 2, 2 * text.length)),
      ),
    );
    for (const id of [
      ...idsSpeltLike(letters, own, slips, ...range(text.length - slips, text.length + slips)),
      ...alike,
    ]) {
      const word = wordAt(index, id);
      const share = spellingDistance(word, text);
      const isSlip = share * Math.max(word.length, text.length) <= slips + 0.01;
      const isSound =
        share <= 0.8 && alike.has(id) && (share <= 0.45 || firstVowel(word) === firstVowel(text));
      if (isSlip || isSound) match(id, isSound ? Math.min(0.75 * share, COST.sound) : share);
    }
  }
  return { flags, costs, mayHold, marked };
}

/** The words that have no other letters than these. */
function idsSpeltWith(letters: Uint32Array, own: number, from: number, to: number): number[] {
  const ids: number[] = [];
  const others = ~(own | SCRIPT_BITS);
  for (let id = from; id < to; id++) {
    const theirs = (letters[id] as number) | 0;
    if ((theirs & others) === 0 && ((theirs ^ own) & SCRIPT_BITS) === 0) ids.push(id);
  }
  return ids;
}

/** The words whose letters so many slips could turn into these. */
function idsSpeltLike(letters: Uint32Array, own: number, slips: number, from: number, to: number): number[] {
  const ids: number[] = [];
  for (let id = from; id < to; id++) {
    const theirs = (letters[id] as number) | 0;
    if (
      ((theirs ^ own) & SCRIPT_BITS) === 0 &&
      bitsIn(theirs & ~own) <= slips &&
      bitsIn(own & ~theirs) <= slips
    )
      ids.push(id);
  }
  return ids;
}

function placesOf(values: Uint32Array, value: number, from: number, to: number): number[] {
  const [places, within] = [[] as number[], values.subarray(0, to)];
  for (let at = within.indexOf(value, from); at >= 0; at = within.indexOf(value, at + 1)) places.push(at);
  return places;
}

function numbersIn(index: WordIndex): string[] {
  const own = lettersOf('0123456789,.stndrh');
  const isNumber = (id: number) => index.text.charCodeAt(index.starts[id] as number) <= 0x39;
  return idsSpeltWith(index.letters, own, 0, firstOfLength(index, 16))
    .filter(isNumber)
    .map((id) => squeezed(wordAt(index, id)));
}

const firstVowel = (word: string) => /[aeiouy]/.exec(word)?.[0];

function bitsIn(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x5555_5555);
  const fours = (pairs & 0x3333_3333) + ((pairs >>> 2) & 0x3333_3333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24;
}
