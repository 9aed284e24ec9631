import type { FileHandle } from 'node:fs/promises';
import { ALIGNMENT, aligned, type Metadata, TENSOR_TYPES, VALUE_TYPES, VERSION } from './gguf.ts';
import { quantizedBytes } from './quantize.ts';

export interface StoredGguf {
  readonly metadata: Metadata;
  shapeOf(name: string): number[];
  /** Throws when there is no such tensor. The bytes are aligned for any typed array. */
  read(name: string): Promise<{ shape: number[]; quantized: boolean; bytes: Uint8Array }>;
}

/** Whisper's vocabulary and the list of tensors take 1.7 MB. */
const HEAD_BYTES = 4 << 20;

/** Reads the part of GGUF that `writeGguf` writes, and throws at anything else. */
export async function readGguf(file: FileHandle): Promise<StoredGguf> {
  const { buffer, bytesRead } = await file.read(Buffer.alloc(HEAD_BYTES), 0, HEAD_BYTES, 0);
  const head = new Cursor(buffer.subarray(0, bytesRead));
  if (head.text(4) !== 'GGUF' || head.uint32() !== VERSION) throw new Error('it is not a GGUF file');
  const [tensorCount, entryCount] = [head.uint64(), head.uint64()];
  const metadata: Metadata = Object.fromEntries(head.list(entryCount, () => [head.text(), head.value()]));
  const tensors = new Map(
    head.list(tensorCount, () => {
      const name = head.text();
      const shape = head.list(head.uint32(), () => head.uint64()).reverse();
      return [name, { shape, type: head.uint32(), offset: head.uint64() }] as const;
    }),
  );
  if ((metadata['general.alignment'] ?? ALIGNMENT) !== ALIGNMENT) throw new Error('its alignment is unusual');
  return {
    metadata,
    shapeOf: (name) => tensors.get(name)?.shape ?? [],
    async read(name) {
      const { shape = [], type, offset = 0 } = tensors.get(name) ?? {};
      const quantized = type === TENSOR_TYPES.q8;
      if (!quantized && type !== TENSOR_TYPES.float) throw new Error(`it has no float or 8-bit ${name}`);
      const values = shape.reduce((product, size) => product * size, 1);
      const bytes = new Uint8Array(quantized ? quantizedBytes(values) : values * 4);
      const { bytesRead } = await file.read(bytes, 0, bytes.length, aligned(head.at) + offset);
      if (bytesRead < bytes.length) throw new Error('it is cut short');
      return { shape, quantized, bytes };
    },
  };
}

class Cursor {
  at = 0;

  constructor(private readonly bytes: Buffer) {}

  uint32(): number {
    return this.bytes.readUInt32LE(this.skip(4));
  }

  uint64(): number {
    return this.uint32() + this.uint32() * 2 ** 32;
  }

  text(length = this.uint64()): string {
    return this.bytes.toString('utf8', this.skip(length), this.at);
  }

  list<Item>(count: number, read: () => Item): Item[] {
    const items: Item[] = [];
    while (items.length < count) items.push(read());
    return items;
  }

  value(type = this.uint32()): Metadata[string] {
    if (type === VALUE_TYPES.uint32 || type === VALUE_TYPES.int32) return this.uint32();
    if (type === VALUE_TYPES.bool) return this.bytes.readUInt8(this.skip(1)) !== 0;
    if (type === VALUE_TYPES.string) return this.text();
    if (type !== VALUE_TYPES.array) throw new Error(`it holds a value of type ${type}`);
    const itemType = this.uint32();
    return this.list(this.uint64(), () => this.value(itemType)) as string[] | number[];
  }

  private skip(length: number): number {
    this.at += length;
    if (this.at > this.bytes.length) throw new Error('it is cut short');
    return this.at - length;
  }
}
