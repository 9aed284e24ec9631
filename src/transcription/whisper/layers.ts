import type { StoredGguf } from '../models/gguf-reader.ts';
import { asColumns } from '../models/quantize.ts';
import { Graph, type Value } from '../onnx/graph.ts';
import type { Floats } from '../onnx/tensor.ts';

export interface Shape {
  readonly width: number;
  readonly heads: number;
  readonly layers: number;
}

/** The residual stream, as a sum that the next normalisation works out. Each part is a batch of one. */
export type Stream = readonly [Value, Value];

const EPSILON = 1e-5;

/** The parts of a transformer, added to a graph with their weights from a GGUF. */
export class Layers {
  readonly graph: Graph;
  /** Each input of a matrix as bytes, with their scale and zero point. */
  private readonly quantized = new Map<Value, Value[]>();

  constructor(
    name: string,
    private readonly file: StoredGguf,
    private readonly shape: Shape,
  ) {
    this.graph = new Graph(name);
  }

  async floats(name: string): Promise<Floats> {
    const { shape, quantized, bytes } = await this.file.read(name);
    if (quantized) throw new Error(`its ${name} is not in floats`);
    return { shape, data: new Float32Array(bytes.buffer) };
  }

  weights(name: string): Value {
    const described = { shape: this.file.shapeOf(name), type: 'Float32Array' } as const;
    return this.graph.external([described], async () => [(await this.floats(name)).data])[0] as Value;
  }

  /** The stream normalised, and as it is. */
  norm(name: string, stream: Stream): [normed: Value, sum: Value] {
    const inputs = [...stream, this.weights(`${name}.weight`), this.weights(`${name}.bias`)];
    const operator = 'com.microsoft.SkipLayerNormalization';
    return this.graph.applyFor([0, 3], operator, inputs, { epsilon: EPSILON }) as [Value, Value];
  }

  /** Multiplies in bytes, with one scale for all of `input`. */
  linear(name: string, input: Value, { biased = true } = {}): Value {
    const { graph, file } = this;
    const [outputs = 0, inputs = 0] = file.shapeOf(`${name}.weight`);
    const [matrix = '', scales = ''] = graph.external(
      [
        { shape: [inputs, outputs], type: 'Int8Array' },
        { shape: [outputs], type: 'Float32Array' },
      ],
      async () => {
        const { quantized, bytes } = await file.read(`${name}.weight`);
        if (!quantized) throw new Error(`its ${name} is not 8-bit`);
        const { columns, scales } = asColumns(bytes, outputs);
        return [columns, scales];
      },
    );
    if (!this.quantized.has(input))
      this.quantized.set(input, graph.applyFor([0, 1, 2], 'DynamicQuantizeLinear', [input]));
    const [bytes = '', scale = '', zero = ''] = this.quantized.get(input) ?? [];
    const bias = biased ? this.weights(`${name}.bias`) : '';
    return graph.apply('com.microsoft.MatMulIntegerToFloat', [bytes, matrix, scale, scales, zero, '', bias]);
  }

  /** A key and a value for each row of `input`. */
  project(name: string, input: Value): [Value, Value] {
    return [this.linear(`${name}.k`, input, { biased: false }), this.linear(`${name}.v`, input)];
  }

  /** What the `queries` find. */
  attend(name: string, queries: Value, [keys = '', values = '']: readonly Value[], mask = ''): Value {
    const inputs = [queries, keys, values, '', '', mask];
    const found = this.graph.apply('com.microsoft.MultiHeadAttention', inputs, {
      num_heads: this.shape.heads,
    });
    return this.linear(`${name}.out`, found);
  }

  /**
   * The same for a few queries into the audio, whose `values` are transposed. A product first copies its right
   * matrix, so the large ones stand on the left.
   */
  attendToAudio(
    name: string,
    queries: Value,
    [keys = '', values = '']: readonly Value[],
    mask: Value,
  ): Value {
    const { graph } = this;
    const { width, heads } = this.shape;
    const turned = (value: Value, ...perm: number[]) => graph.apply('Transpose', [value], { perm });
    const scaled = graph.apply('Mul', [queries, graph.scalar((width / heads) ** -0.5)]);
    const split = graph.apply('Reshape', [scaled, graph.integers(1, -1, heads, width / heads)]);
    const scores = turned(graph.apply('MatMul', [keys, turned(split, 0, 2, 3, 1)]), 0, 1, 3, 2);
    const weights = graph.apply('Softmax', [graph.apply('Add', [scores, mask])]);
    const found = turned(graph.apply('MatMul', [values, turned(weights, 0, 1, 3, 2)]), 0, 3, 1, 2);
    return this.linear(`${name}.out`, graph.apply('Reshape', [found, graph.integers(1, -1, width)]));
  }

  feedForward(block: string, stream: Stream): Stream {
    const { graph } = this;
    const [normed, sum] = this.norm(`${block}.norm_ffn`, stream);
    const inner = this.linear(`${block}.ffn.fc1`, normed, { biased: false });
    const active = graph.apply('com.microsoft.BiasGelu', [inner, this.weights(`${block}.ffn.fc1.bias`)]);
    // A few rows dwarf the rest here, so each gets a scale of its own.
    const peaks = graph.apply('Max', [graph.apply('ReduceMax', [active], { axes: [-1] }), graph.scalar(1)]);
    const even = graph.apply('Mul', [active, graph.apply('Reciprocal', [peaks])]);
    const outer = graph.apply('Mul', [this.linear(`${block}.ffn.fc2`, even, { biased: false }), peaks]);
    return [sum, graph.apply('Add', [outer, this.weights(`${block}.ffn.fc2.bias`)])];
  }
}
