import { createHash } from 'node:crypto';
import { open } from 'node:fs/promises';
import { HEADER_BYTES, MAX_DATA_BYTES } from '../audio/wav/encode.ts';
import type { WavLayout } from '../audio/wav/header.ts';
import { PRIVATE_FILE } from '../support/files.ts';
import { eachBlock, type Reading, writeAll } from './bytes.ts';

type SampleFormat = Pick<WavLayout, 'formatTag' | 'channels' | 'sampleRate' | 'sampleBytes'>;

export interface WavPart {
  readonly path: string;
  readonly layout: WavLayout;
  readonly frames: number;
}

/** Writes one WAV that holds the samples of all the parts, byte for byte. They must share a format. Gives its SHA-256. */
export async function joinWavs(
  parts: readonly WavPart[],
  to: string,
  reading: Reading = {},
): Promise<string> {
  const { layout: format } = parts[0] as WavPart;
  const bytesOf = ({ frames }: WavPart) => frames * format.channels * format.sampleBytes;
  const dataBytes = parts.reduce((sum, part) => sum + bytesOf(part), 0);
  const file = await open(to, 'wx', PRIVATE_FILE);
  const hash = createHash('sha256');
  const write = (bytes: Buffer) => {
    const written = writeAll(file, bytes);
    hash.update(bytes);
    return written;
  };
  try {
    await write(joinedHeader(format, dataBytes));
    // Each part goes to the disk while the next is written.
    let flushed: Promise<unknown> = Promise.resolve();
    for (const part of parts) {
      const stretch = { ...reading, start: part.layout.dataOffset, length: bytesOf(part) };
      const [copied] = await Promise.all([eachBlock(part.path, write, stretch), flushed]);
      if (copied !== stretch.length) throw new Error(`${part.path} is shorter than it was`);
      flushed = file.datasync();
    }
    await Promise.all([flushed, write(Buffer.alloc(dataBytes % 2))]);
    await file.sync();
    return hash.digest('hex');
  } finally {
    await file.close();
  }
}

/** Past 4 GB it is RF64 (EBU Tech 3306), where the sizes move to a `ds64` chunk. */
export function joinedHeader(
  { formatTag, channels, sampleRate, sampleBytes }: SampleFormat,
  dataBytes: number,
): Buffer {
  const isLong = dataBytes > MAX_DATA_BYTES;
  const frameBytes = channels * sampleBytes;
  const longSizes = Buffer.alloc(isLong ? 36 : 0);
  const riffBytes = HEADER_BYTES - 8 + longSizes.length + dataBytes + (dataBytes % 2);
  if (isLong) {
    longSizes.write('ds64');
    longSizes.writeUInt32LE(28, 4);
    [riffBytes, dataBytes, dataBytes / frameBytes].forEach((size, index) => {
      longSizes.writeBigUInt64LE(BigInt(size), 8 + 8 * index);
    });
  }
  const text = (word: string) => Buffer.from(word, 'latin1');
  const number = (bytes: number, value: number) => {
    const field = Buffer.alloc(bytes);
    field.writeUIntLE(value, 0, bytes);
    return field;
  };
  const size = (value: number) => number(4, isLong ? 0xffff_ffff : value);
  return Buffer.concat([
    ...[text(isLong ? 'RF64' : 'RIFF'), size(riffBytes), text('WAVE'), longSizes],
    ...[text('fmt '), number(4, 16), number(2, formatTag), number(2, channels), number(4, sampleRate)],
    ...[number(4, sampleRate * frameBytes), number(2, frameBytes), number(2, sampleBytes * 8)],
    ...[text('data'), size(dataBytes)],
  ]);
}
