import type { Predict } from './decoder.ts';
import type { Node } from './kv-cache.ts';

/** A token that may come next, with its log probability. */
export interface Candidate {
  readonly token: number;
  readonly logprob: number;
}

/** A text, as far as it has been written. */
export interface Hypothesis extends Node {
  /** Without the prompt. */
  readonly tokens: readonly number[];
  /** The sum over `tokens`. */
  readonly logprob: number;
}

export interface Search {
  readonly prompt: Node;
  readonly end: number;
  readonly maxTokens: number;
  /** How many beams are followed at once. */
  readonly width: number;
  /** Ends the search early. */
  isLooping(tokens: readonly number[]): boolean;
  candidates(tokens: readonly number[], logprobs: Float32Array): Candidate[];
}

/** A hypothesis this far behind the best is given up, so clear speech costs no more than a greedy search. */
const MARGIN = 2;
/** Drafts that end in this many equal tokens will go on alike, so only the better is kept. */
const AGREED = 4;

/** A beam search. Of the finished texts it gives the one with the best mean log probability. */
export async function beamSearch(
  predict: Predict,
  { prompt, end, maxTokens, width, candidates, isLooping }: Search,
): Promise<Hypothesis> {
  let beams: Hypothesis[] = [{ ...prompt, tokens: [], logprob: 0 }];
  const finished: Hypothesis[] = [];
  for (let length = 0; length < maxTokens && beams[0] && !isLooping(beams[0].tokens); length++) {
    const rows = await predict(beams);
    const longer = beams
      .flatMap((parent, row) =>
        candidates(parent.tokens, rows[row] as Float32Array).map(({ token, logprob }) => ({
          token,
          parent,
          tokens: [...parent.tokens, token],
          logprob: parent.logprob + logprob,
        })),
      )
      .sort((a, b) => b.logprob - a.logprob);
    const least = Math.max(...[...longer.slice(0, 1), ...finished].map(avgLogprob)) * (length + 1) - MARGIN;
    const endings = new Set<string>();
    beams = [];
    for (const hypothesis of longer) {
      if (hypothesis.logprob < least || beams.length === width) break;
      const ending = hypothesis.tokens.slice(-AGREED).join();
      if (!endings.has(ending)) (hypothesis.token === end ? finished : beams).push(hypothesis);
      endings.add(ending);
    }
  }
  return [...finished, ...beams.slice(0, finished.length > 0 ? 0 : 1)].reduce((best, hypothesis) =>
    avgLogprob(hypothesis) > avgLogprob(best) ? hypothesis : best,
  );
}

export const avgLogprob = ({ logprob, tokens }: Hypothesis) => logprob / tokens.length;
