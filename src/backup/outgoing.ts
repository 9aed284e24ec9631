// A file on its way to the store: its checksums, and its parts in a few buffers that are used again and again.
import { createHash } from 'node:crypto';
import { open, stat } from 'node:fs/promises';
import { sha256 } from '../support/files.ts';
import { changedMeanwhile } from './errors.ts';
import type { Ledger, Sent } from './ledger.ts';
import { type LocalFile, type SavedFolder, stampOfFile } from './local.ts';

/** A larger file goes in parts. Stores want at least 5 MiB in one, and at most 10,000 of them. */
export const PART_BYTES = 8 << 20;
export const PARTS_AT_ONCE = 4;
/** Up to this size a file is read once, and held until it is sent. */
const SMALL_BYTES = 256 << 10;

export interface Outgoing extends LocalFile {
  readonly sha256: string;
  readonly bytes?: Buffer;
}

/** Puts the files of one session in the store. */
export interface Sender {
  /** `onBytes` hears of each piece that arrives. The result says whether any had to be sent. */
  send(
    file: Outgoing,
    onBytes: (bytes: number) => void,
  ): Promise<Pick<Sent, 'at' | 'etag'> & { readonly wasThere?: boolean }>;
}

/** One way to reach a store: with keys, or through a presign service. */
export interface Uplink {
  /** The ids of the sessions that are there, where that can be told. */
  sessionIds(): Promise<ReadonlySet<string> | undefined>;
  senderFor(folder: SavedFolder, ledger: Ledger): Promise<Sender>;
  /** Aborts the upload that the ledger has for this file. */
  abort(id: string, ledger: Ledger, path: string): Promise<void>;
  /** Aborts uploads that nobody has worked on for a long time. */
  sweep?(): Promise<void>;
  close(): void;
}

export const md5Of = (bytes: Buffer) => createHash('md5').update(bytes).digest('hex');
export const inBase64 = (hex: string) => Buffer.from(hex, 'hex').toString('base64');
export const bareEtag = (etag = '') => etag.replace(/^W\/|"/g, '').toLowerCase();

export async function outgoing(
  local: LocalFile,
  { inMemory = local.size <= SMALL_BYTES } = {},
): Promise<Outgoing> {
  const bytes = inMemory ? await readInto(Buffer.alloc(local.size), local, 0) : undefined;
  const file = { ...local, bytes, sha256: bytes ? sha256(bytes) : await digestOf(local, 'sha256') };
  await checkUnchanged(file);
  return file;
}

export async function digestOf(local: LocalFile, algorithm: 'sha256' | 'md5'): Promise<string> {
  const hash = createHash(algorithm);
  for (let at = 0; at < local.size; at += PART_BYTES)
    await withBytes(local, at, Math.min(PART_BYTES, local.size - at), async (bytes) => hash.update(bytes));
  return hash.digest('hex');
}

export async function checkUnchanged({ file, stamp }: LocalFile): Promise<void> {
  if (stampOfFile(await stat(file)) !== stamp) throw changedMeanwhile();
}

const spare: Buffer[] = Array(PARTS_AT_ONCE).fill(Buffer.alloc(0));
const waiting: ((buffer: Buffer) => void)[] = [];

/** Lends `use` these bytes of the file. It waits for a buffer, which bounds the memory and the requests under way. */
export async function withBytes<Result>(
  file: LocalFile & Pick<Outgoing, 'bytes'>,
  from: number,
  length: number,
  use: (bytes: Buffer) => Promise<Result>,
): Promise<Result> {
  if (file.bytes) return use(file.bytes.subarray(from, from + length));
  let buffer = spare.pop() ?? (await new Promise<Buffer>((resolve) => waiting.push(resolve)));
  try {
    if (buffer.length < length) buffer = Buffer.allocUnsafeSlow(Math.max(length, PART_BYTES));
    return await use(await readInto(buffer.subarray(0, length), file, from));
  } finally {
    (waiting.shift() ?? ((free) => spare.push(free)))(buffer);
  }
}

async function readInto(buffer: Buffer, { file }: LocalFile, from: number): Promise<Buffer> {
  const handle = await open(file);
  try {
    for (let done = 0; done < buffer.length; ) {
      const { bytesRead } = await handle.read(buffer, done, buffer.length - done, from + done);
      if (bytesRead === 0) throw changedMeanwhile();
      done += bytesRead;
    }
    return buffer;
  } finally {
    await handle.close();
  }
}
