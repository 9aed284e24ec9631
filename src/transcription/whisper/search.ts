import type { Predict } from './decoder.ts';
import type { Node } from './tree.ts';

/** A token that may come next, with its log probability. */
export interface Choice {
  readonly token: number;
  readonly odds: number;
}

/** A text, as far as it has been written. */
export interface Draft extends Node {
  /** Without the prompt. */
  readonly tokens: readonly number[];
  /** The sum over `tokens`. */
  readonly odds: number;
}

export interface Search {
  readonly prompt: Node;
  readonly end: number;
  readonly mostTokens: number;
  /** How many drafts are followed at once. */
  readonly width: number;
  choices(tokens: readonly number[], odds: Float32Array): Choice[];
}

/** A draft this far behind the best is given up, so clear speech costs no more than a greedy search. */
const MARGIN = 2;
/** Drafts that end in this many equal tokens will go on alike, so only the better is kept. */
const AGREED = 4;

/** A beam search. Of the finished texts it gives the one with the best odds for each token. */
export async function search(
  predict: Predict,
  { prompt, end, mostTokens, width, choices }: Search,
): Promise<Draft> {
  let drafts: Draft[] = [{ ...prompt, tokens: [], odds: 0 }];
  const finished: Draft[] = [];
  for (let length = 0; length < mostTokens && drafts.length > 0; length++) {
    const rows = await predict(drafts);
    const longer = drafts
      .flatMap((parent, row) =>
        choices(parent.tokens, rows[row] as Float32Array).map(({ token, odds }) => ({
          token,
          parent,
          tokens: [...parent.tokens, token],
          odds: parent.odds + odds,
        })),
      )
      .sort((a, b) => b.odds - a.odds);
    const least = Math.max(...[...longer.slice(0, 1), ...finished].map(meanOdds)) * (length + 1) - MARGIN;
    const endings = new Set<string>();
    drafts = [];
    for (const draft of longer) {
      if (draft.odds < least || drafts.length === width) break;
      const ending = draft.tokens.slice(-AGREED).join();
      if (!endings.has(ending)) (draft.token === end ? finished : drafts).push(draft);
      endings.add(ending);
    }
  }
  return [...finished, ...drafts.slice(0, finished.length > 0 ? 0 : 1)].reduce((best, draft) =>
    meanOdds(draft) > meanOdds(best) ? draft : best,
  );
}

export const meanOdds = ({ odds, tokens }: Draft) => odds / tokens.length;
