import { open } from 'node:fs/promises';
import { PRIVATE_FILE } from '../../support/files.ts';
import { quantize, quantizedBytes } from './quantize.ts';

/** A number is stored as uint32, and a list of numbers as int32. */
export type Metadata = Readonly<
  Record<string, string | number | boolean | readonly string[] | readonly number[]>
>;

export interface Tensor {
  readonly name: string;
  /** Slowest dimension first. */
  readonly shape: readonly number[];
  readonly quantized: boolean;
  read(): Promise<Float32Array>;
}

export const VERSION = 3;
export const ALIGNMENT = 32;
export const VALUE_TYPES = { uint32: 4, int32: 5, bool: 7, string: 8, array: 9 } as const;
export const TENSOR_TYPES = { float: 0, q8: 8 } as const;

/** Writes a GGUF file, holding one tensor in memory at a time. `onTensor` gets the share that is done. */
export async function writeGguf(
  path: string,
  metadata: Metadata,
  tensors: readonly Tensor[],
  onTensor: (fraction: number) => void,
): Promise<void> {
  const entries = Object.entries(metadata).map(([key, value]) =>
    Buffer.concat([string(key), ...typed(value)]),
  );
  const head = [
    Buffer.from('GGUF'),
    uint32(VERSION),
    uint64(tensors.length),
    uint64(entries.length),
    ...entries,
  ];
  let total = 0;
  for (const { name, shape, quantized } of tensors) {
    const sizes = shape.toReversed().map(uint64);
    const type = TENSOR_TYPES[quantized ? 'q8' : 'float'];
    head.push(string(name), uint32(shape.length), ...sizes, uint32(type), uint64(total));
    const values = shape.reduce((product, size) => product * size);
    total += aligned(quantized ? quantizedBytes(values) : values * 4);
  }
  const file = await open(path, 'w', PRIVATE_FILE);
  const append = (bytes: Uint8Array) => file.writeFile(Buffer.concat([bytes], aligned(bytes.length)));
  try {
    await append(Buffer.concat(head));
    let done = 0;
    for (const { read, quantized } of tensors) {
      const values = await read();
      const bytes = quantized ? quantize(values) : new Uint8Array(values.buffer);
      await append(bytes);
      done += aligned(bytes.length);
      onTensor(done / total);
    }
    await file.sync();
  } finally {
    await file.close();
  }
}

function typed(value: Metadata[string]): Buffer[] {
  if (typeof value === 'string') return [uint32(VALUE_TYPES.string), string(value)];
  if (typeof value === 'number') return [uint32(VALUE_TYPES.uint32), uint32(value)];
  if (typeof value === 'boolean') return [uint32(VALUE_TYPES.bool), Buffer.of(Number(value))];
  const items = value.map((item) => (typeof item === 'string' ? string(item) : uint32(item)));
  const type = typeof value[0] === 'string' ? VALUE_TYPES.string : VALUE_TYPES.int32;
  return [uint32(VALUE_TYPES.array), uint32(type), uint64(value.length), Buffer.concat(items)];
}

export const aligned = (bytes: number) => Math.ceil(bytes / ALIGNMENT) * ALIGNMENT;

function uint32(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

function uint64(value: number): Buffer {
  const bytes = Buffer.allocUnsafe(8);
  bytes.writeBigUInt64LE(BigInt(value));
  return bytes;
}

function string(text: string): Buffer {
  return Buffer.concat([uint64(Buffer.byteLength(text)), Buffer.from(text)]);
}
