import type { Choice } from './search.ts';
import type { Vocabulary } from './vocabulary.ts';

type Tokens = Pick<Vocabulary, 'end' | 'firstTime' | 'unspoken'>;

/** In positions of 20 ms. */
const LATEST_START = 50;
const NEAR_END = 10;

/**
 * What may follow `tokens`, with its odds among what is allowed. Whisper writes each segment as a start
 * time, words and an end time. All the times count as one choice, the likeliest, or they would crowd out the words.
 */
export function choicesAfter(
  tokens: readonly number[],
  odds: Float32Array,
  vocabulary: Tokens,
  { positions, count }: { positions: number; count: number },
): Choice[] {
  const { end, firstTime } = vocabulary;
  const [before = firstTime, last] = [tokens.at(-2), tokens.at(-1)];
  const time = tokens.findLast((token) => token >= firstTime) ?? firstTime;
  const stop = { token: end, odds: odds[end] as number };
  if (last === undefined) return [{ ...times(odds, firstTime, firstTime + LATEST_START), odds: 0 }];
  if (last < firstTime)
    return [...words(odds, vocabulary, count), times(odds, time + 1, odds.length - 1), stop];
  // A start time is followed by words. To stop there would leave the rest of the window to the next.
  if (before >= firstTime) {
    const rest = Math.log1p(-Math.min(0.999, Math.exp(stop.odds)));
    return words(odds, vocabulary, count).map((word) => ({ ...word, odds: word.odds - rest }));
  }
  if (time - firstTime >= positions - NEAR_END) return [{ token: end, odds: 0 }];
  return [times(odds, time, Math.min(odds.length - 1, firstTime + positions)), stop];
}

function times(odds: Float32Array, from: number, to: number): Choice {
  let [token, sum] = [from, 0];
  for (let at = from; at <= to; at++) {
    sum += Math.exp(odds[at] as number);
    if ((odds[at] as number) > (odds[token] as number)) token = at;
  }
  return { token, odds: Math.log(sum) };
}

/** The likeliest text tokens, best first. */
function words(odds: Float32Array, { end, unspoken }: Tokens, count: number): Choice[] {
  const best: Choice[] = [];
  let least = Number.NEGATIVE_INFINITY;
  for (let token = 0; token < end; token++) {
    if ((odds[token] as number) <= least || unspoken.has(token)) continue;
    best.push({ token, odds: odds[token] as number });
    best.sort((a, b) => b.odds - a.odds).splice(count);
    if (best.length === count) least = (best.at(-1) as Choice).odds;
  }
  return best;
}
