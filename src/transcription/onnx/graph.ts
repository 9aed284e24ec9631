import { ELEMENT_TYPES, elementTypeOf, type Tensor } from './tensor.ts';

/** The name of a value in a graph. The empty name leaves out an optional input. */
export type Value = string;
type Attributes = Readonly<Record<string, number | string | readonly number[]>>;
/** A protocol buffer in pieces, so that weights are copied only once. */
type Message = readonly Uint8Array[];

const IR_VERSION = 9;
const OPERATOR_SETS = { '': 17, 'com.microsoft': 1 };
const [FLOAT, INT, STRING, INTS] = [1, 2, 3, 7];
const EXTERNAL = 1;
/** External data is mapped into memory, by pages. */
const PAGE_BYTES = 4096;

/** Constants that lie in a file beside the graph, and are computed only to write that file. */
export interface ExternalData {
  /** In the file, for each constant. */
  readonly offsets: readonly number[];
  compute(): Promise<readonly Tensor['data'][]>;
}

interface Described {
  readonly shape: readonly number[];
  readonly type: keyof typeof ELEMENT_TYPES;
}

/** Builds an ONNX model. The numbers given to `field` are those of `onnx.proto`. */
export class Graph {
  readonly externalData: ExternalData[] = [];
  private externalBytes = 0;
  private readonly fields: Message[] = [field(2, 'earshot')];
  private readonly operators: { inputs: readonly Value[]; results: readonly Value[]; rest: Message }[] = [];
  private readonly outputs = new Map<Value, string>();
  private values = 0;

  /** `name` is also that of its file of external data. */
  constructor(readonly name = 'graph') {}

  input(name: string, type: number = ELEMENT_TYPES.Float32Array): Value {
    this.fields.push(field(11, description(name, type)));
    return name;
  }

  /** `value` is an operator's result, which it then writes straight into the caller's memory. */
  output(name: string, value: Value): void {
    this.outputs.set(value, name);
    this.fields.push(field(12, description(name, ELEMENT_TYPES.Float32Array)));
  }

  constant(tensor: Tensor): Value {
    const { buffer, byteOffset, byteLength } = tensor.data;
    const data = field(9, [new Uint8Array(buffer, byteOffset, byteLength)]);
    return this.initializer(tensor.shape, elementTypeOf(tensor), data);
  }

  /** Constants that are large or slow to compute. */
  external(constants: readonly Described[], compute: ExternalData['compute']): Value[] {
    const offsets: number[] = [];
    this.externalData.push({ offsets, compute });
    return constants.map(({ shape, type }) => {
      const length = shape.reduce((product, size) => product * size, globalThis[type].BYTES_PER_ELEMENT);
      const place = Object.entries({ location: this.name, offset: this.externalBytes, length }).flatMap(
        ([key, value]) => field(13, [...field(1, key), ...field(2, String(value))]),
      );
      offsets.push(this.externalBytes);
      this.externalBytes += Math.ceil(length / PAGE_BYTES) * PAGE_BYTES;
      return this.initializer(shape, ELEMENT_TYPES[type], [...place, ...field(14, EXTERNAL)]);
    });
  }

  scalar(value: number): Value {
    return this.constant({ shape: [], data: Float32Array.of(value) });
  }

  integers(...values: number[]): Value {
    return this.constant({ shape: [values.length], data: BigInt64Array.from(values, BigInt) });
  }

  /** Adds an operator with one result. One of ONNX Runtime's own is named like `com.microsoft.BiasGelu`. */
  apply(operator: string, inputs: readonly Value[], attributes: Attributes = {}): Value {
    return this.applyFor([0], operator, inputs, attributes)[0] as Value;
  }

  /** The same for one with several results. Gives those at the places `wanted`, which ascend. */
  applyFor(
    wanted: readonly number[],
    operator: string,
    inputs: readonly Value[],
    attributes: Attributes = {},
  ): Value[] {
    const results = Array.from({ length: Math.max(...wanted) + 1 }, (_, at) =>
      wanted.includes(at) ? `v${this.values++}` : '',
    );
    const dot = operator.lastIndexOf('.');
    const rest = [
      ...field(4, operator.slice(dot + 1)),
      ...Object.entries(attributes).flatMap(([key, value]) => field(5, attribute(key, value))),
      ...field(7, operator.slice(0, Math.max(0, dot))),
    ];
    this.operators.push({ inputs, results, rest });
    return results.filter(Boolean);
  }

  encode(): Uint8Array {
    const named = (number: number, value: Value) => field(number, this.outputs.get(value) ?? value);
    const nodes = this.operators.map(({ inputs, results, rest }) =>
      field(1, [
        ...inputs.flatMap((input) => named(1, input)),
        ...results.flatMap((result) => named(2, result)),
        ...rest,
      ]),
    );
    const sets = Object.entries(OPERATOR_SETS).flatMap(([domain, version]) =>
      field(8, [...field(1, domain), ...field(2, version)]),
    );
    return Buffer.concat([...field(1, IR_VERSION), ...field(7, [...this.fields, ...nodes].flat()), ...sets]);
  }

  private initializer(shape: readonly number[], type: number, data: Message): Value {
    const name = `v${this.values++}`;
    this.fields.push(
      field(5, [...shape.flatMap((size) => field(1, size)), ...field(2, type), ...field(8, name), ...data]),
    );
    return name;
  }
}

/** Names a value and its element type, and leaves its shape open. */
function description(name: string, type: number): Message {
  return [...field(1, name), ...field(2, field(1, field(1, type)))];
}

function attribute(name: string, value: Attributes[string]): Message {
  if (typeof value === 'number' && !Number.isInteger(value)) {
    const fixed32 = [varint((2 << 3) | 5), new Uint8Array(Float32Array.of(value).buffer)];
    return [...field(1, name), ...fixed32, ...field(20, FLOAT)];
  }
  if (typeof value === 'number') return [...field(1, name), ...field(3, value), ...field(20, INT)];
  if (typeof value === 'string') return [...field(1, name), ...field(4, value), ...field(20, STRING)];
  return [...field(1, name), ...value.flatMap((item) => field(8, item)), ...field(20, INTS)];
}

function field(number: number, value: number | string | Message): Message {
  if (typeof value === 'number') return [varint(number << 3), varint(value)];
  const pieces = typeof value === 'string' ? [Buffer.from(value)] : value;
  return [varint((number << 3) | 2), varint(pieces.reduce((sum, { length }) => sum + length, 0)), ...pieces];
}

function varint(value: number): Uint8Array {
  const bytes: number[] = [];
  let rest = BigInt.asUintN(64, BigInt(value));
  for (; rest > 127n; rest >>= 7n) bytes.push(Number(rest & 127n) | 128);
  return Uint8Array.of(...bytes, Number(rest));
}
