import { bare } from '../../session/words.ts';

/** Words from `at` on, `length` in all, in which a phrase of `period` words comes again and again. */
export interface Loop {
  readonly at: number;
  readonly period: number;
  readonly length: number;
}

const LONGEST_PHRASE = 40;
const [LEAST_ROUNDS, LEAST_WORDS] = [3, 6];
/** A loop that varies as it goes: in this many words, at most this share of the pairs of words are new. */
const [DRIFT_WORDS, DRIFT_NEW] = [24, 1 / 3];

/** The first loop, exact or varying. People repeat themselves too, so it is only a suspect. */
export function findLoop(words: readonly string[]): Loop | undefined {
  const keys = words.map(bare);
  for (let at = 0; at < keys.length; at++) {
    const loop = driftingLoop(keys, at) ?? exactLoop(keys, at);
    if (loop) return loop;
  }
  return undefined;
}

function exactLoop(keys: readonly string[], at: number): Loop | undefined {
  for (let period = 1; period <= LONGEST_PHRASE; period++) {
    let length = period;
    while (at + length < keys.length && keys[at + length] === keys[at + length - period]) length++;
    if (length >= Math.max(period * LEAST_ROUNDS, LEAST_WORDS)) return { at, period, length };
  }
  return undefined;
}

function driftingLoop(keys: readonly string[], at: number): Loop | undefined {
  const pairs = keys.slice(at, at + DRIFT_WORDS).map((key, offset) => `${key} ${keys[at + offset + 1]}`);
  const period = pairs.indexOf(pairs[0] as string, 1);
  if (pairs.length < DRIFT_WORDS || period < 0 || new Set(pairs).size > DRIFT_WORDS * DRIFT_NEW)
    return undefined;
  const used = new Set(keys.slice(at, at + DRIFT_WORDS));
  let length = DRIFT_WORDS;
  while (used.has(keys[at + length] as string)) length++;
  return { at, period, length };
}
