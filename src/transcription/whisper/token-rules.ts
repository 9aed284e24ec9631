import type { Candidate } from './beam-search.ts';
import type { Vocabulary } from './vocabulary.ts';

type Tokens = Pick<Vocabulary, 'end' | 'firstTimestamp' | 'suppressed'>;

/** In positions of 20 ms. */
const LATEST_START = 50;
const NEAR_END = 10;
const [LOOP_ROUNDS, LOOP_TOKENS] = [4, 32];

/**
 * What may follow `tokens`, with its log probability among what is allowed. Whisper writes each segment as a start
 * time, words and an end time. All the times count as one candidate, the likeliest, or they would crowd out the words.
 */
export function candidatesAfter(
  tokens: readonly number[],
  logprobs: Float32Array,
  vocabulary: Tokens,
  { positions, count }: { positions: number; count: number },
): Candidate[] {
  const { end, firstTimestamp } = vocabulary;
  const [before = firstTimestamp, last] = [tokens.at(-2), tokens.at(-1)];
  const time = tokens.findLast((token) => token >= firstTimestamp) ?? firstTimestamp;
  const stop = { token: end, logprob: logprobs[end] as number };
  if (last === undefined)
    return [{ ...timestamps(logprobs, firstTimestamp, firstTimestamp + LATEST_START), logprob: 0 }];
  if (last < firstTimestamp)
    return [...words(logprobs, vocabulary, count), timestamps(logprobs, time + 1, logprobs.length - 1), stop];
  // A start time is followed by words. To stop there would leave the rest of the window to the next.
  if (before >= firstTimestamp) {
    const rest = Math.log1p(-Math.min(0.999, Math.exp(stop.logprob)));
    return words(logprobs, vocabulary, count).map((word) => ({ ...word, logprob: word.logprob - rest }));
  }
  if (time - firstTimestamp >= positions - NEAR_END) return [{ token: end, logprob: 0 }];
  return [timestamps(logprobs, time, Math.min(logprobs.length - 1, firstTimestamp + positions)), stop];
}

/** Whether the text ends in so many rounds of one phrase that writing on would only waste time. */
export function isLooping(tokens: readonly number[], { end }: Tokens): boolean {
  const texts = tokens.filter((token) => token < end);
  for (let period = 1; period * LOOP_ROUNDS <= texts.length; period++) {
    const length = Math.max(LOOP_TOKENS, period * LOOP_ROUNDS);
    const tail = texts.slice(-length);
    if (tail.length === length && tail.every((token, at) => at < period || token === tail[at - period]))
      return true;
  }
  return false;
}

function timestamps(logprobs: Float32Array, from: number, to: number): Candidate {
  let [token, sum] = [from, 0];
  for (let at = from; at <= to; at++) {
    sum += Math.exp(logprobs[at] as number);
    if ((logprobs[at] as number) > (logprobs[token] as number)) token = at;
  }
  return { token, logprob: Math.log(sum) };
}

/** The likeliest text tokens, best first. */
function words(logprobs: Float32Array, { end, suppressed }: Tokens, count: number): Candidate[] {
  const best: Candidate[] = [];
  let least = Number.NEGATIVE_INFINITY;
  for (let token = 0; token < end; token++) {
    if ((logprobs[token] as number) <= least || suppressed.has(token)) continue;
    best.push({ token, logprob: logprobs[token] as number });
    best.sort((a, b) => b.logprob - a.logprob).splice(count);
    if (best.length === count) least = (best.at(-1) as Candidate).logprob;
  }
  return best;
}
