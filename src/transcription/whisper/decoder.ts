import type { StoredGguf } from '../models/gguf-reader.ts';
import { dequantize, quantizedBytes } from '../models/quantize.ts';
import { Session } from '../onnx/session.ts';
import { ELEMENT_TYPES, type Floats, zeros } from '../onnx/tensor.ts';
import { audioNames, type Encoded } from './encoder.ts';
import { Layers, type Shape } from './layers.ts';
import { lineOf, type Node, TreeCache } from './tree.ts';

/** For each text, the log probability of every token that could follow. The rows hold until the next call. */
export type Predict = (texts: readonly Node[]) => Promise<Float32Array[]>;

const textNames = (layer: number) => [`Keys${layer}`, `Values${layer}`];

/** Whisper's decoder, for several texts at once. */
export class Decoder {
  private constructor(
    private readonly session: Session,
    private readonly shape: Shape,
    private readonly embeddings: Uint8Array,
    private readonly positions: Floats,
  ) {}

  static async load(file: StoredGguf, shape: Shape, threads: number): Promise<Decoder> {
    const layers = new Layers(file, shape, 'few');
    await build(layers, shape);
    const session = await Session.load(layers.graph.encode(), threads);
    const { bytes } = await file.read('dec.token_embd.weight');
    return new Decoder(session, shape, bytes, await layers.floats('dec.pos_emb.weight'));
  }

  /** The most tokens that a text can have, with its prompt. */
  get longest(): number {
    return this.positions.shape[0] as number;
  }

  /** Each text must end in a token that no earlier call has seen. */
  over(audio: Encoded, signal: AbortSignal): Predict {
    const { width, layers } = this.shape;
    const names = Array.from({ length: layers }, (_, layer) => textNames(layer)).flat();
    const named = (prefix: string, tensors: readonly Floats[]) =>
      Object.fromEntries(tensors.map((tensor, at) => [`${prefix}${names[at]}`, tensor]));
    const vocabulary = this.embeddings.length / quantizedBytes(width);
    const cache = new TreeCache(names.length, width);
    let memory = new Float32Array();
    return async (texts) => {
      const { fresh, past, mask } = cache.plan(texts);
      const tokens = zeros(fresh.length, width);
      for (const [row, node] of fresh.entries()) tokens.data.set(this.embed(node), row * width);
      const ends = { shape: [texts.length], data: Int32Array.from(texts, (text) => fresh.indexOf(text)) };
      if (memory.length < texts.length * vocabulary) memory = new Float32Array(texts.length * vocabulary);
      const odds = { shape: [texts.length, vocabulary], data: memory.subarray(0, texts.length * vocabulary) };
      const added = names.map(() => zeros(fresh.length, width));
      const inputs = { ...audio, ...named('past', past), tokens, mask, ends };
      await this.session.run(inputs, { ...named('new', added), odds }, signal);
      cache.keep(fresh, added);
      return texts.map((_, row) => memory.subarray(row * vocabulary, (row + 1) * vocabulary));
    };
  }

  close(): Promise<void> {
    return this.session.close();
  }

  private embed(node: Node): Float32Array {
    const [token, position] = [node.token, lineOf(node).length - 1];
    const { width } = this.shape;
    const bytes = quantizedBytes(width);
    return dequantize(this.embeddings.subarray(token * bytes, (token + 1) * bytes)).map(
      (value, at) => value + (this.positions.data[position * width + at] as number),
    );
  }
}

async function build(layers: Layers, shape: Shape): Promise<void> {
  const { graph } = layers;
  const mask = graph.input('mask');
  let stream = graph.input('tokens');
  for (let layer = 0; layer < shape.layers; layer++) {
    const block = `dec.blocks.${layer}`;
    const normed = await layers.norm(`${block}.norm_self`, stream);
    const own = (await layers.project(`${block}.self_attn`, normed)).map((rows, index) => {
      const name = textNames(layer)[index];
      graph.output(`new${name}`, rows);
      return layers.batch(graph.apply('Concat', [graph.input(`past${name}`), rows], { axis: 0 }));
    });
    stream = await layers.attend(`${block}.self_attn`, stream, normed, own, mask);
    const audio = audioNames(layer).map((name) => graph.input(name));
    stream = await layers.attend(
      `${block}.cross_attn`,
      stream,
      await layers.norm(`${block}.norm_cross`, stream),
      audio,
    );
    stream = await layers.feedForward(block, stream);
  }
  const ends = graph.apply('Gather', [stream, graph.input('ends', ELEMENT_TYPES.Int32Array)]);
  const logits = await layers.linear('dec.token_embd', await layers.norm('dec.final_norm', ends), {
    biased: false,
  });
  graph.output('odds', graph.apply('LogSoftmax', [logits]));
}
