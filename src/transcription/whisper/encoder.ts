import type { StoredGguf } from '../models/gguf-reader.ts';
import type { Value } from '../onnx/graph.ts';
import { Session } from '../onnx/session.ts';
import { type Floats, zeros } from '../onnx/tensor.ts';
import { SPEECH_RATE } from '../providers/provider.ts';
import { Layers, type Shape } from './layers.ts';

/** The audio as the decoder sees it: keys and values for each of its layers, by input name. */
export type Encoded = Readonly<Record<string, Floats>>;

/** The encoder has one position for every 20 ms. */
export const POSITION_SAMPLES = 320;
export const POSITIONS_A_SECOND = SPEECH_RATE / POSITION_SAMPLES;
const HOP_SAMPLES = POSITION_SAMPLES / 2;

export const audioNames = (layer: number) => [`audioKeys${layer}`, `audioValues${layer}`];

/** Whisper's encoder, from samples on, for a window of any length up to 30 s. */
export class Encoder {
  /** Used again by the next pass, because fresh memory is slow to touch. */
  private readonly memory: Float32Array[] = [];

  private constructor(
    private readonly session: Session,
    private readonly shape: Shape,
    private readonly positions: Floats,
  ) {}

  static async load(file: StoredGguf, shape: Shape, threads: number): Promise<Encoder> {
    const layers = new Layers(file, shape, 'many');
    await build(layers, shape);
    const positions = await layers.floats('enc.pos_emb.weight');
    return new Encoder(await Session.load(layers.graph.encode(), threads), shape, positions);
  }

  /** Silence fills the window up. The result holds until the next call. */
  async run(samples: Float32Array, length: number, signal: AbortSignal): Promise<Encoded> {
    const { width, heads, layers } = this.shape;
    const audio = zeros(1, 1, length * POSITION_SAMPLES);
    audio.data.set(samples.subarray(0, audio.data.length));
    const positions = { shape: [length, width], data: this.positions.data.subarray(0, length * width) };
    const names = Array.from({ length: layers }, (_, layer) => audioNames(layer)).flat();
    const encoded = Object.fromEntries(
      names.map((name, index) => {
        this.memory[index] ??= new Float32Array(this.positions.data.length);
        const data = this.memory[index].subarray(0, length * width);
        return [name, { shape: [1, heads, length, width / heads], data }];
      }),
    );
    await this.session.run({ audio, positions }, encoded, signal);
    return encoded;
  }

  close(): Promise<void> {
    return this.session.close();
  }
}

async function build(layers: Layers, { width, heads, layers: count }: Shape): Promise<void> {
  const { graph } = layers;
  let stream = await logMel(layers, graph.input('audio'));
  for (const [index, stride] of [1, 2].entries()) {
    const name = `enc.conv.${index}`;
    const inputs = [stream, await layers.weights(`${name}.weight`), await layers.weights(`${name}.bias`)];
    stream = graph.apply('com.microsoft.Gelu', [
      graph.apply('Conv', inputs, { pads: [1, 1], strides: [stride] }),
    ]);
  }
  stream = graph.apply('Transpose', [graph.apply('Reshape', [stream, graph.integers(width, -1)])]);
  stream = graph.apply('Add', [stream, graph.input('positions')]);
  for (let layer = 0; layer < count; layer++) {
    const block = `enc.blocks.${layer}`;
    const normed = await layers.norm(`${block}.norm_attn`, stream);
    const own = (await layers.project(`${block}.attn`, normed)).map((rows) => layers.batch(rows));
    const queries = await layers.query(`${block}.attn`, normed);
    stream = await layers.feedForward(block, await layers.attend(`${block}.attn`, stream, queries, own));
  }
  stream = await layers.norm('enc.final_norm', stream);
  for (let layer = 0; layer < count; layer++) {
    for (const [index, rows] of (await layers.project(`dec.blocks.${layer}.cross_attn`, stream)).entries()) {
      const split = graph.apply('Reshape', [rows, graph.integers(1, -1, heads, width / heads)]);
      graph.output(
        audioNames(layer)[index] as string,
        graph.apply('Transpose', [split], { perm: [0, 2, 1, 3] }),
      );
    }
  }
}

/** Whisper's input: the mel spectrum in log units, cut off 80 dB below its peak. The Fourier transform is a convolution. */
async function logMel(layers: Layers, audio: Value): Promise<Value> {
  const { graph } = layers;
  const { data: window } = await layers.floats('frontend.window');
  const size = window.length;
  const bins = size / 2 + 1;
  const spectrum = (wave: (angle: number) => number, padded: Value) => {
    const basis = zeros(bins, 1, size);
    for (let at = 0; at < basis.data.length; at++) {
      const [bin, time] = [Math.floor(at / size), at % size];
      basis.data[at] = wave((2 * Math.PI * bin * time) / size) * (window[time] as number);
    }
    const part = graph.apply('Conv', [padded, graph.constant(basis)], { strides: [HOP_SAMPLES] });
    return graph.apply('Mul', [part, part]);
  };
  const margins = graph.integers(0, 0, size / 2, 0, 0, size / 2 - HOP_SAMPLES);
  const padded = graph.apply('Pad', [audio, margins], { mode: 'reflect' });
  const power = graph.apply('Add', [spectrum(Math.cos, padded), spectrum(Math.sin, padded)]);
  const mel = graph.apply('MatMul', [await layers.weights('frontend.mel_filterbank'), power]);
  const log = graph.apply('Log', [graph.apply('Max', [mel, graph.scalar(1e-10)])]);
  const floor = graph.apply('Sub', [graph.apply('ReduceMax', [log]), graph.scalar(8 * Math.LN10)]);
  const scaled = graph.apply('Div', [graph.apply('Max', [log, floor]), graph.scalar(4 * Math.LN10)]);
  return graph.apply('Add', [scaled, graph.scalar(1)]);
}
