// Speculative decoding. A decoder call costs little more for ten tokens than for one, so each call also scores the
// tokens that a draft expects next. The search is not told: it only finds that many of its answers are ready.
import type { Candidate } from './beam-search.ts';
import type { Predict } from './decoder.ts';
import type { Node } from './kv-cache.ts';

interface Options {
  readonly prompt: Node;
  /** The most tokens after the prompt. */
  readonly maxTokens: number;
  candidatesAfter(tokens: readonly number[], logprobs: Float32Array): Candidate[];
  /** The tokens that are likely to follow. */
  guess(tokens: readonly number[]): readonly number[];
}

interface Branch extends Node {
  readonly tokens: readonly number[];
  readonly children: Map<number, Branch>;
  /** Once the decoder has scored it. */
  candidates?: Candidate[];
}

/** A hypothesis that is not the likeliest seldom outlives this many tokens. */
const SIDE_GUESSES = 3;

/** The texts that the decoder has scored, as a tree. */
export class Speculation {
  private readonly root: Branch;

  constructor(
    private readonly predict: Predict,
    private readonly options: Options,
  ) {
    this.root = { ...options.prompt, tokens: [], children: new Map() };
  }

  /** The same answers with any draft. */
  async expand(texts: readonly (readonly number[])[]): Promise<Candidate[][]> {
    const { candidatesAfter, guess, maxTokens } = this.options;
    const beams = texts.map((tokens) => this.nodeOf(tokens));
    const lines = beams.flatMap((beam, rank) => {
      if (beam.candidates) return [];
      const most = Math.min(maxTokens - 1 - beam.tokens.length, rank > 0 ? SIDE_GUESSES : maxTokens);
      const line = [beam];
      for (const token of guess(beam.tokens).slice(0, most)) line.push(childOf(line.at(-1) as Branch, token));
      return [line];
    });
    if (lines.length > 0) {
      const asked = lines.flat();
      const rows = await this.predict(asked, { keep: beams.filter((beam) => beam.candidates).map(tipOf) });
      for (const line of lines) {
        for (const [at, branch] of line.entries()) {
          branch.candidates = candidatesAfter(branch.tokens, rows[asked.indexOf(branch)] as Float32Array);
          if (branch.candidates.some(({ token }) => token === line[at + 1]?.token)) continue;
          branch.children.clear();
          break;
        }
      }
    }
    return beams.map(({ candidates = [] }) => candidates);
  }

  nodeOf(tokens: readonly number[]): Branch {
    return tokens.reduce(childOf, this.root);
  }
}

function childOf(parent: Branch, token: number): Branch {
  const child = parent.children.get(token) ?? {
    token,
    parent,
    tokens: [...parent.tokens, token],
    children: new Map(),
  };
  parent.children.set(token, child);
  return child;
}

/** The end of the guesses that have been scored after a beam. */
function tipOf(branch: Branch): Branch {
  const [child] = branch.children.values();
  return child ? tipOf(child) : branch;
}
