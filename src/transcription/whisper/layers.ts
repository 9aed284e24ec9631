import type { StoredGguf } from '../models/gguf-reader.ts';
import { asColumns, BLOCK_VALUES, dequantize, splitBlocks } from '../models/quantize.ts';
import { Graph, type Value } from '../onnx/graph.ts';
import type { Floats } from '../onnx/tensor.ts';

export interface Shape {
  readonly width: number;
  readonly heads: number;
  readonly layers: number;
}

/** The accuracy level at which `MatMulNBits` multiplies 8-bit numbers. */
const IN_BYTES = 4;

/**
 * The parts of a transformer, added to a graph with their weights from a GGUF. `rows` says how many go
 * through at once, which decides the quickest way to multiply.
 */
export class Layers {
  readonly graph = new Graph();

  constructor(
    private readonly file: StoredGguf,
    private readonly shape: Shape,
    private readonly rows: 'many' | 'few',
  ) {}

  async floats(name: string): Promise<Floats> {
    const { shape, quantized, bytes } = await this.file.read(name);
    if (quantized) throw new Error(`its ${name} is not in floats`);
    return { shape, data: new Float32Array(bytes.buffer) };
  }

  async weights(name: string): Promise<Value> {
    return this.graph.constant(await this.floats(name));
  }

  async norm(name: string, input: Value): Promise<Value> {
    const [scale, bias] = [await this.weights(`${name}.weight`), await this.weights(`${name}.bias`)];
    return this.graph.apply('LayerNormalization', [input, scale, bias]);
  }

  /**
   * Multiplies in bytes, with one scale for all of `input`. `spiky` says that a few of its numbers dwarf
   * the rest: they then get a scale for each block, or stay floats.
   */
  async linear(name: string, input: Value, { biased = true, spiky = false } = {}): Promise<Value> {
    const { graph } = this;
    const bias = biased ? await this.weights(`${name}.bias`) : '';
    const { shape, quantized, bytes } = await this.file.read(`${name}.weight`);
    if (!quantized) throw new Error(`its ${name} is not 8-bit`);
    const [outputs = 0, inputs = 0] = shape;
    const list = (data: Float32Array) => graph.constant({ shape: [data.length], data });
    if (spiky && this.rows === 'few') {
      const { scales, unsigned } = splitBlocks(bytes);
      const blocks = graph.constant({
        shape: [outputs, inputs / BLOCK_VALUES, BLOCK_VALUES],
        data: unsigned,
      });
      const form = { K: inputs, N: outputs, bits: 8, block_size: BLOCK_VALUES, accuracy_level: IN_BYTES };
      return graph.apply('com.microsoft.MatMulNBits', [input, blocks, list(scales), '', '', bias], form);
    }
    if (spiky) {
      return graph.apply('Gemm', [input, graph.constant({ shape, data: dequantize(bytes) }), bias], {
        transB: 1,
      });
    }
    const { scales, columns } = asColumns(bytes, outputs);
    const matrix = graph.constant({ shape: [inputs, outputs], data: columns });
    return graph.apply('com.microsoft.DynamicQuantizeMatMul', [input, matrix, list(scales), '', bias]);
  }

  /** A key and a value for each row of `input`. */
  async project(name: string, input: Value): Promise<[Value, Value]> {
    return [await this.linear(`${name}.k`, input, { biased: false }), await this.linear(`${name}.v`, input)];
  }

  /** Rows as the batch of one that attention takes. */
  batch(rows: Value): Value {
    return this.graph.apply('Reshape', [rows, this.graph.integers(1, -1, this.shape.width)]);
  }

  /** A query for each row of `input`. */
  query(name: string, input: Value): Promise<Value> {
    return this.linear(`${name}.q`, input);
  }

  /** Adds to `stream` what the `queries` find. `keys` and `values` are batches, or split into heads. */
  async attend(name: string, stream: Value, queries: Value, [keys, values]: readonly Value[], mask = '') {
    const { graph, shape } = this;
    const found = graph.apply(
      'com.microsoft.MultiHeadAttention',
      [this.batch(queries), keys ?? '', values ?? '', '', '', mask],
      {
        num_heads: shape.heads,
      },
    );
    const rows = graph.apply('Reshape', [found, graph.integers(-1, shape.width)]);
    return graph.apply('Add', [stream, await this.linear(`${name}.out`, rows)]);
  }

  async feedForward(block: string, stream: Value): Promise<Value> {
    const { graph } = this;
    const normed = await this.norm(`${block}.norm_ffn`, stream);
    const inner = await this.linear(`${block}.ffn.fc1`, normed, { biased: false });
    const active = graph.apply('com.microsoft.BiasGelu', [
      inner,
      await this.weights(`${block}.ffn.fc1.bias`),
    ]);
    return graph.apply('Add', [stream, await this.linear(`${block}.ffn.fc2`, active, { spiky: true })]);
  }
}
