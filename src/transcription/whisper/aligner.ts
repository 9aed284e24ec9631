// Word times, from where the decoder's cross-attention looked as it wrote each token.
import { Graph } from '../onnx/graph.ts';
import { Session } from '../onnx/session.ts';
import { zeros } from '../onnx/tensor.ts';
import { type AlignedToken, type Attention, alignTokens } from './dtw.ts';
import { audioNames, type Encoded } from './encoder.ts';

/** A head of the decoder's cross-attention that follows the audio in time. */
export type AlignmentHead = readonly [layer: number, head: number];

/** The cross-attention query of each alignment head, as the decoder wrote one token. */
export type Queries = readonly Float32Array[];

export class Aligner {
  private constructor(
    private readonly session: Session,
    private readonly heads: readonly AlignmentHead[],
  ) {}

  static async load(heads: readonly AlignmentHead[], headWidth: number): Promise<Aligner> {
    const graph = new Graph();
    const keys = graph.apply('Transpose', [graph.input('keys')], { perm: [0, 2, 1] });
    const scores = graph.apply('MatMul', [graph.input('queries'), keys]);
    const weights = graph.apply('Softmax', [graph.apply('Mul', [scores, graph.scalar(headWidth ** -0.5)])]);
    graph.output('attention', graph.apply('ReduceMean', [weights], { axes: [0], keepdims: 0 }));
    return new Aligner(await Session.load(graph.encode(), 1), heads);
  }

  /** Where each token lies, within the first `positions` of the audio. */
  async run(
    tokens: readonly Queries[],
    audio: Encoded,
    positions: number,
    signal: AbortSignal,
  ): Promise<AlignedToken[]> {
    const width = tokens[0]?.[0]?.length;
    if (!width || positions === 0) return [];
    const queries = zeros(this.heads.length, tokens.length, width);
    const keys = zeros(this.heads.length, positions, width);
    for (const [at, [layer, head]] of this.heads.entries()) {
      for (const [row, token] of tokens.entries())
        queries.data.set(token[at] as Float32Array, (at * tokens.length + row) * width);
      const { shape, data } = audio[audioNames(layer)[0] as string] as Encoded[string];
      const from = head * (shape[2] as number) * width;
      keys.data.set(data.subarray(from, from + positions * width), at * positions * width);
    }
    const attention = zeros(tokens.length, positions);
    await this.session.run({ queries, keys }, { attention }, signal);
    const rows: Attention = tokens.map((_, row) =>
      attention.data.subarray(row * positions, (row + 1) * positions),
    );
    return alignTokens(rows);
  }

  close(): Promise<void> {
    return this.session.close();
  }
}
