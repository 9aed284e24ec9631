import type { StoredGguf } from '../models/gguf-reader.ts';
import { dequantize, quantizedBytes } from '../models/quantize.ts';
import { Session } from '../onnx/session.ts';
import { ELEMENT_TYPES, type Floats, zeros } from '../onnx/tensor.ts';
import type { AlignmentHead, Queries } from './aligner.ts';
import type { TokenSpan } from './dtw.ts';
import { audioNames, type Encoded } from './encoder.ts';
import { HIDDEN, KvCache, type Node, pathTo } from './kv-cache.ts';
import { Layers, type Shape } from './layers.ts';

/**
 * For each text, the log probability of every token that could follow. The rows hold until the next call.
 * Each text must end in a token that no earlier call has seen. With `spans`, that token hears only its span.
 */
export type Predict = (texts: readonly Node[], spans?: readonly TokenSpan[]) => Promise<Float32Array[]>;

/** The decoder at work on one piece of audio. */
export interface Decoding {
  readonly predict: Predict;
  /** Of the prediction that followed `text`. */
  queriesAfter(text: Node): Queries;
}

const queryName = (layer: number) => `queries${layer}`;
const textNames = (layer: number) => [`Keys${layer}`, `Values${layer}`];

/** Whisper's decoder, for several texts at once. */
export class Decoder {
  private constructor(
    private readonly session: Session,
    private readonly shape: Shape,
    private readonly embeddings: Uint8Array,
    private readonly positions: Floats,
    private readonly alignmentHeads: readonly AlignmentHead[],
  ) {}

  static async load(
    file: StoredGguf,
    shape: Shape,
    alignmentHeads: readonly AlignmentHead[],
    threads: number,
  ): Promise<Decoder> {
    const layers = new Layers(file, shape, 'few');
    await build(layers, shape, alignmentHeads);
    const session = await Session.load(layers.graph.encode(), threads);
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
      Object.fromEntries(tensors.map((tensor, at) => [`${prefix}${names[at]}`, tensor]));
    const vocabulary = this.embeddings.length / quantizedBytes(width);
    const positions = Object.values(audio)[0]?.shape[2] as number;
    const cache = new KvCache(names.length, width);
    const queries = new WeakMap<Node, Queries>();
    let memory = new Float32Array();
    const predict: Predict = async (texts, spans = []) => {
      const { fresh, past, mask } = cache.plan(texts);
      const tokens = zeros(fresh.length, width);
      for (const [row, node] of fresh.entries()) tokens.data.set(this.embed(node), row * width);
      const ends = { shape: [texts.length], data: Int32Array.from(texts, (text) => fresh.indexOf(text)) };
      const audioMask = zeros(1, 1, fresh.length, positions);
      for (const [text, { start, end }] of spans.entries()) {
        const row = (ends.data[text] as number) * positions;
        audioMask.data
          .subarray(row, row + positions)
          .fill(HIDDEN)
          .fill(0, start, end);
      }
      if (memory.length < texts.length * vocabulary) memory = new Float32Array(texts.length * vocabulary);
      const logprobs = {
        shape: [texts.length, vocabulary],
        data: memory.subarray(0, texts.length * vocabulary),
      };
      const added = names.map(() => zeros(fresh.length, width));
      const asked = Object.fromEntries(
        this.alignmentHeads.map(([layer]) => [queryName(layer), zeros(fresh.length, width)]),
      );
      const inputs = { ...audio, ...named('past', past), tokens, mask, audioMask, ends };
      await this.session.run(inputs, { ...named('new', added), ...asked, logprobs }, signal);
      cache.keep(fresh, added);
      for (const [row, node] of fresh.entries()) {
        const ofHead = ([layer, head]: AlignmentHead) => {
          const from = row * width + (head * width) / heads;
          return (asked[queryName(layer)] as Floats).data.subarray(from, from + width / heads);
        };
        queries.set(node, this.alignmentHeads.map(ofHead));
      }
      return texts.map((_, row) => memory.subarray(row * vocabulary, (row + 1) * vocabulary));
    };
    return { predict, queriesAfter: (text) => queries.get(text) as Queries };
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private embed(node: Node): Float32Array {
    const [token, position] = [node.token, pathTo(node).length - 1];
    const { width } = this.shape;
    const bytes = quantizedBytes(width);
    return dequantize(this.embeddings.subarray(token * bytes, (token + 1) * bytes)).map(
      (value, at) => value + (this.positions.data[position * width + at] as number),
    );
  }
}

async function build(layers: Layers, shape: Shape, alignmentHeads: readonly AlignmentHead[]): Promise<void> {
  const { graph } = layers;
  const [mask, audioMask] = [graph.input('mask'), graph.input('audioMask')];
  let stream = graph.input('tokens');
  for (let layer = 0; layer < shape.layers; layer++) {
    const block = `dec.blocks.${layer}`;
    const normed = await layers.norm(`${block}.norm_self`, stream);
    const own = (await layers.project(`${block}.self_attn`, normed)).map((rows, index) => {
      const name = textNames(layer)[index];
      graph.output(`new${name}`, rows);
      return layers.batch(graph.apply('Concat', [graph.input(`past${name}`), rows], { axis: 0 }));
    });
    stream = await layers.attend(
      `${block}.self_attn`,
      stream,
      await layers.query(`${block}.self_attn`, normed),
      own,
      mask,
    );
    const audio = audioNames(layer).map((name) => graph.input(name));
    const queries = await layers.query(
      `${block}.cross_attn`,
      await layers.norm(`${block}.norm_cross`, stream),
    );
    if (alignmentHeads.some(([one]) => one === layer)) graph.output(queryName(layer), queries);
    stream = await layers.attend(`${block}.cross_attn`, stream, queries, audio, audioMask);
    stream = await layers.feedForward(block, stream);
  }
  const ends = graph.apply('Gather', [stream, graph.input('ends', ELEMENT_TYPES.Int32Array)]);
  const logits = await layers.linear('dec.token_embd', await layers.norm('dec.final_norm', ends), {
    biased: false,
  });
  graph.output('logprobs', graph.apply('LogSoftmax', [logits]));
}
