import { dequantize, quantizedBytes } from '../models/quantize.ts';
import type { Session } from '../onnx/session.ts';
import { ELEMENT_TYPES, type Floats, zeros } from '../onnx/tensor.ts';
import type { AlignmentHead, Queries } from './aligner.ts';
import type { TokenSpan } from './dtw.ts';
import { audioNames, type Encoded } from './encoder.ts';
import { HIDDEN, KvCache, type Node, pathTo } from './kv-cache.ts';
import { Layers, type Shape, type Stream } from './layers.ts';
import type { Source } from './source.ts';

/**
 * For each text, the log probability of every token that could follow. The rows hold until the next call.
 * Each text must end in a token that no earlier call has seen. With `spans`, that token hears only its span.
 * Earlier texts can be continued later only if they are a part of these, or of those to `keep`.
 */
export type Predict = (
  texts: readonly Node[],
  options?: { readonly spans?: readonly TokenSpan[]; readonly keep?: readonly Node[] },
) => Promise<Float32Array[]>;

/** The decoder at work on one piece of audio. */
export interface Decoding {
  readonly predict: Predict;
  /** Of the prediction that followed `text`. */
  queriesAfter(text: Node): Queries;
}

const batch = ({ shape, data }: Floats) => ({ shape: [1, ...shape], data });
const queryName = (layer: number) => `queries${layer}`;
const textNames = (layer: number) => [`Keys${layer}`, `Values${layer}`];

/** Whisper's decoder, for several texts at once. */
export class Decoder {
  private logprobs = new Float32Array();

  private constructor(
    private readonly session: Session,
    private readonly shape: Shape,
    private readonly embeddings: Uint8Array,
    private readonly positions: Floats,
    private readonly alignmentHeads: readonly AlignmentHead[],
  ) {}

  static async load(
    { file, shape, load }: Source,
    alignmentHeads: readonly AlignmentHead[],
  ): Promise<Decoder> {
    const layers = new Layers('decoder', file, shape);
    build(layers, shape, alignmentHeads);
    const session = await load(layers.graph);
    const { bytes } = await file.read('dec.token_embd.weight');
    return new Decoder(session, shape, bytes, await layers.floats('dec.pos_emb.weight'), alignmentHeads);
  }

  /** The most tokens that a text can have, with its prompt. */
  get longest(): number {
    return this.positions.shape[0] as number;
  }

  over(audio: Encoded, signal: AbortSignal): Decoding {
    const { width, layers, heads } = this.shape;
    const names = Array.from({ length: layers }, (_, layer) => textNames(layer)).flat();
    const named = (prefix: string, tensors: readonly Floats[]) =>
      Object.fromEntries(tensors.map((tensor, at) => [`${prefix}${names[at]}`, batch(tensor)]));
    const vocabulary = this.embeddings.length / quantizedBytes(width);
    const positions = Object.values(audio)[0]?.shape[2] as number;
    const cache = new KvCache(names.length, width);
    const queries = new WeakMap<Node, Queries>();
    const predict: Predict = async (texts, { spans = [], keep = [] } = {}) => {
      const { fresh, past, mask } = cache.plan([...keep, ...texts]);
      const [tokens, places] = [zeros(1, fresh.length, width), zeros(1, fresh.length, width)];
      for (const [row, node] of fresh.entries()) {
        const from = (pathTo(node).length - 1) * width;
        tokens.data.set(this.embed(node.token), row * width);
        places.data.set(this.positions.data.subarray(from, from + width), row * width);
      }
      const ends = { shape: [texts.length], data: Int32Array.from(texts, (text) => fresh.indexOf(text)) };
      const audioMask = zeros(1, 1, fresh.length, positions);
      for (const [text, { start, end }] of spans.entries()) {
        const row = (ends.data[text] as number) * positions;
        audioMask.data
          .subarray(row, row + positions)
          .fill(HIDDEN)
          .fill(0, start, end);
      }
      if (this.logprobs.length < texts.length * vocabulary)
        this.logprobs = new Float32Array(texts.length * vocabulary);
      const logprobs = {
        shape: [1, texts.length, vocabulary],
        data: this.logprobs.subarray(0, texts.length * vocabulary),
      };
      const added = names.map(() => zeros(fresh.length, width));
      const asked = Object.fromEntries(
        this.alignmentHeads.map(([layer]) => [queryName(layer), zeros(1, fresh.length, width)]),
      );
      const inputs = { ...audio, ...named('past', past), tokens, places, mask, audioMask, ends };
      await this.session.run(inputs, { ...named('new', added), ...asked, logprobs }, signal);
      cache.keep(fresh, added);
      for (const [row, node] of fresh.entries()) {
        const ofHead = ([layer, head]: AlignmentHead) => {
          const from = row * width + (head * width) / heads;
          return (asked[queryName(layer)] as Floats).data.subarray(from, from + width / heads);
        };
        queries.set(node, this.alignmentHeads.map(ofHead));
      }
      return texts.map((_, row) => logprobs.data.subarray(row * vocabulary, (row + 1) * vocabulary));
    };
    return { predict, queriesAfter: (text) => queries.get(text) as Queries };
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private embed(token: number): Float32Array {
    const bytes = quantizedBytes(this.shape.width);
    return dequantize(this.embeddings.subarray(token * bytes, (token + 1) * bytes));
  }
}

function build(layers: Layers, shape: Shape, alignmentHeads: readonly AlignmentHead[]): void {
  const { graph } = layers;
  const [mask, audioMask] = [graph.input('mask'), graph.input('audioMask')];
  let stream: Stream = [graph.input('tokens'), graph.input('places')];
  for (let layer = 0; layer < shape.layers; layer++) {
    const block = `dec.blocks.${layer}`;
    const [normed, sum] = layers.norm(`${block}.norm_self`, stream);
    const own = layers.project(`${block}.self_attn`, normed).map((rows, index) => {
      const name = textNames(layer)[index];
      graph.output(`new${name}`, rows);
      return graph.apply('Concat', [graph.input(`past${name}`), rows], { axis: 1 });
    });
    const read = layers.attend(
      `${block}.self_attn`,
      layers.linear(`${block}.self_attn.q`, normed),
      own,
      mask,
    );
    const [asking, withText] = layers.norm(`${block}.norm_cross`, [sum, read]);
    const queries = layers.linear(`${block}.cross_attn.q`, asking);
    if (alignmentHeads.some(([one]) => one === layer)) graph.output(queryName(layer), queries);
    const audio = audioNames(layer).map((name) => graph.input(name));
    stream = layers.feedForward(block, [
      withText,
      layers.attendToAudio(`${block}.cross_attn`, queries, audio, audioMask),
    ]);
  }
  const [normed] = layers.norm('dec.final_norm', stream);
  const ends = graph.apply('Gather', [normed, graph.input('ends', ELEMENT_TYPES.Int32Array)], { axis: 1 });
  graph.output(
    'logprobs',
    graph.apply('LogSoftmax', [layers.linear('dec.token_embd', ends, { biased: false })]),
  );
}
