import type { Value } from '../onnx/graph.ts';
import type { Session } from '../onnx/session.ts';
import { type Floats, zeros } from '../onnx/tensor.ts';
import { SPEECH_RATE } from '../providers/provider.ts';
import { Layers, type Shape, type Stream } from './layers.ts';
import type { Source } from './source.ts';

/** The audio as the decoder sees it: keys and transposed values for each of its layers, by input name. */
export type Encoded = Readonly<Record<string, Floats>>;

/** The encoder has one position for every 20 ms. */
export const POSITION_SAMPLES = 320;
export const POSITIONS_A_SECOND = SPEECH_RATE / POSITION_SAMPLES;
const HOP_SAMPLES = POSITION_SAMPLES / 2;

export const audioNames = (layer: number) => [`audioKeys${layer}`, `audioValues${layer}`];

/** Whisper's encoder, from samples on, for a window of any length up to 30 s. */
export class Encoder {
  private constructor(
    private readonly session: Session,
    private readonly shape: Shape,
    private readonly positions: Floats,
  ) {}

  static async load({ file, shape, load }: Source): Promise<Encoder> {
    const layers = new Layers('encoder', file, shape);
    await build(layers, shape);
    const positions = await layers.floats('enc.pos_emb.weight');
    return new Encoder(await load(layers.graph), shape, positions);
  }

  /** Silence fills the window up. The result lies in `memory`, which may be used again, since fresh memory is slow to touch. */
  async run(
    samples: Float32Array,
    length: number,
    memory: Float32Array[],
    signal: AbortSignal,
  ): Promise<Encoded> {
    const { width, heads, layers } = this.shape;
    const audio = zeros(1, 1, length * POSITION_SAMPLES);
    audio.data.set(samples.subarray(0, audio.data.length));
    const positions = { shape: [1, length, width], data: this.positions.data.subarray(0, length * width) };
    const names = Array.from({ length: layers }, (_, layer) => audioNames(layer)).flat();
    const encoded = Object.fromEntries(
      names.map((name, index) => {
        memory[index] ??= new Float32Array(this.positions.data.length);
        const data = memory[index].subarray(0, length * width);
        return [
          name,
          {
            shape: index % 2 === 0 ? [1, heads, length, width / heads] : [1, heads, width / heads, length],
            data,
          },
        ];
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
  let features = await logMel(layers, graph.input('audio'));
  for (const [index, stride] of [1, 2].entries()) {
    const name = `enc.conv.${index}`;
    const inputs = [features, layers.weights(`${name}.weight`), layers.weights(`${name}.bias`)];
    features = graph.apply('com.microsoft.Gelu', [
      graph.apply('Conv', inputs, { pads: [1, 1], strides: [stride] }),
    ]);
  }
  let stream: Stream = [graph.apply('Transpose', [features], { perm: [0, 2, 1] }), graph.input('positions')];
  for (let layer = 0; layer < count; layer++) {
    const block = `enc.blocks.${layer}`;
    const [normed, sum] = layers.norm(`${block}.norm_attn`, stream);
    const queries = layers.linear(`${block}.attn.q`, normed);
    const found = layers.attend(`${block}.attn`, queries, layers.project(`${block}.attn`, normed));
    stream = layers.feedForward(block, [sum, found]);
  }
  const [encoded] = layers.norm('enc.final_norm', stream);
  for (let layer = 0; layer < count; layer++) {
    for (const [index, rows] of layers.project(`dec.blocks.${layer}.cross_attn`, encoded).entries()) {
      const split = graph.apply('Reshape', [rows, graph.integers(1, -1, heads, width / heads)]);
      graph.output(
        audioNames(layer)[index] as string,
        graph.apply('Transpose', [split], { perm: index === 0 ? [0, 2, 1, 3] : [0, 2, 3, 1] }),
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
  const mel = graph.apply('MatMul', [layers.weights('frontend.mel_filterbank'), power]);
  const log = graph.apply('Log', [graph.apply('Max', [mel, graph.scalar(1e-10)])]);
  const floor = graph.apply('Sub', [graph.apply('ReduceMax', [log]), graph.scalar(8 * Math.LN10)]);
  const scaled = graph.apply('Div', [graph.apply('Max', [log, floor]), graph.scalar(4 * Math.LN10)]);
  return graph.apply('Add', [scaled, graph.scalar(1)]);
}
