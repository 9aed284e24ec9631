// Near matches: a slip of spelling, a word that sounds alike, split or joined words, and numbers written the other way.
import { spellingDistance } from '../../support/likeness.ts';
import { numbersSaidBy, spellingsOf, squeezed } from './numbers.ts';
import type { Term } from './query.ts';
import { eachHolding, lettersOf, soundHashesOf, wordAt } from './vocabulary.ts';
import type { WordIndex } from './word-index.ts';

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

const MOST_TERMS = 12;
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
    numbers ??= [...new Set(indexes.flatMap(({ text }) => text.match(/^\d.*/gm) ?? []).map(squeezed))];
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
  const { flags, costs } = gradeWords(index, readings);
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
  // Most takes fail on the terms alone, which costs far less to tell.
  const mayHold = new Uint16Array(flags.length);
  for (const [id, list] of costs) mayHold[id] = list.reduce((bits, { terms }) => bits | terms, 0);
  return (take) => {
    const [start, end] = [takes[take] as number, takes[take + 1] as number];
    let possible = 0;
    seen = 0;
    for (let at = start; at < end; at++) {
      const id = tokens[at] as number;
      const flag = flags[id] as number;
      if (flag === 0) continue;
      possible |= mayHold[id] as number;
      if (flag & BEGINS && at + 1 < end && (flags[tokens[at + 1] as number] as number) & CONTINUES)
        noteSplit(at, end);
    }
    if ((possible | seen) !== all) return undefined;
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
  const { letters, starts, sounds } = index;
  const flags = new Uint8Array(letters.length);
  const costs = new Map<number, { terms: number; cost: number }[]>();
  const flag = (id: number, bit: number) => {
    flags[id] = (flags[id] as number) | bit;
  };
  for (const { terms, text, cost, found } of readings) {
    const match = (id: number, more: number) => {
      flag(id, MATCHES);
      costs.set(id, [...(costs.get(id) ?? []), { terms, cost: cost + more }]);
    };
    if (found.includes('within') && text.length > 2) eachHolding(index, text, (id) => match(id, 0));
    const isNumber = /^\d+$/.test(text);
    const slips =
      found.includes('like') && !/\d/.test(text) && text.length >= 4 ? Math.floor(text.length / 3) : 0;
    const [sound, otherSound] = slips > 0 ? soundHashesOf(text) : [];
    const own = lettersOf(isNumber ? `${text},.` : text);
    for (let id = 0; id < letters.length; id++) {
      const theirs = letters[id] as number;
      const length = (starts[id + 1] as number) - (starts[id] as number) - 1;
      const soundsAlike = sounds[id] === sound || sounds[id] === otherSound;
      const mayBePart = (theirs & ~own) === 0 && (length <= text.length || isNumber);
      const mayBeSlip =
        slips > 0 &&
        Math.abs(length - text.length) <= slips &&
        bitsIn(theirs & ~own) <= slips &&
        bitsIn(own & ~theirs) <= slips;
      if (!soundsAlike && !mayBePart && !mayBeSlip) continue;
      const word = wordAt(index, id);
      if (word === text || (isNumber && word.replace(/[,.]/g, '') === text))
        match(id, word === text ? 0 : COST.joined);
      else if (slips > 0 && (mayBeSlip || soundsAlike)) {
        const share = spellingDistance(word, text);
        const isSlip = share * Math.max(length, text.length) <= slips + 0.01;
        const isSound =
          soundsAlike && (share <= 0.45 || (share <= 0.8 && firstVowel(word) === firstVowel(text)));
        if (isSlip || isSound) match(id, isSound ? Math.min(0.75 * share, COST.sound) : share);
      }
      if (mayBePart && length < text.length && text.includes(word))
        flag(id, (text.startsWith(word) ? BEGINS : 0) | (text.includes(word, 1) ? CONTINUES : 0));
    }
  }
  return { flags, costs };
}

const firstVowel = (word: string) => /[aeiouy]/.exec(word)?.[0];

function bitsIn(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x5555_5555);
  const fours = (pairs & 0x3333_3333) + ((pairs >>> 2) & 0x3333_3333);
  return Math.imul((fours + (fours >>> 4)) & 0x0f0f_0f0f, 0x0101_0101) >>> 24;
}
