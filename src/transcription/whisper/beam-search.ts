/** A token that may come next, with its log probability. */
export interface Candidate {
  readonly token: number;
  readonly logprob: number;
}

/** A text, as far as it has been written. */
export interface Hypothesis {
  /** Without the prompt. */
  readonly tokens: readonly number[];
  /** Of each token, and their sum. */
  readonly logprobs: readonly number[];
  readonly logprob: number;
}

export interface Search {
  readonly end: number;
  readonly maxTokens: number;
  /** How many beams are followed at once. */
  readonly width: number;
  /** Ends the search early. */
  isLooping(tokens: readonly number[]): boolean;
}

/** What may follow each text. The likeliest text is the first. */
export type Expand = (texts: readonly (readonly number[])[]) => Promise<Candidate[][]>;

/** A hypothesis this far behind the best is given up, so clear speech costs no more than a greedy search. */
const MARGIN = 2;
/** Hypotheses that end in this many equal tokens will go on alike, so only the better is kept. */
const AGREED = 4;

/** A beam search. Of the finished texts it gives the one with the best mean log probability. */
export async function beamSearch(
  expand: Expand,
  { end, maxTokens, width, isLooping }: Search,
): Promise<Hypothesis> {
  let beams: Hypothesis[] = [{ tokens: [], logprobs: [], logprob: 0 }];
  const finished: Hypothesis[] = [];
  for (let length = 0; length < maxTokens && beams[0] && !isLooping(beams[0].tokens); length++) {
    const candidates = await expand(beams.map(({ tokens }) => tokens));
    const longer = beams
      .flatMap((parent, row) =>
        (candidates[row] ?? []).map(({ token, logprob }) => ({
          tokens: [...parent.tokens, token],
          logprobs: [...parent.logprobs, logprob],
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
      if (!endings.has(ending)) (hypothesis.tokens.at(-1) === end ? finished : beams).push(hypothesis);
      endings.add(ending);
    }
  }
  return [...finished, ...beams.slice(0, finished.length > 0 ? 0 : 1)].reduce((best, hypothesis) =>
    avgLogprob(hypothesis) > avgLogprob(best) ? hypothesis : best,
  );
}

export const avgLogprob = ({ logprob, tokens }: Hypothesis) => logprob / tokens.length;
