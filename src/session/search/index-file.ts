// The index of a large library, on disk. It can be deleted at any time.
import { open, rm, writeFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { crc32 } from 'node:zlib';
import { makeFolder, PRIVATE_FILE, replaceFile } from '../../support/files.ts';
import { indexFile } from './forget.ts';
import type { WordIndex } from './word-index.ts';

/** A folder of a session, and its stamps from just before it was read. */
export type StoredFolder = readonly [
  dir: string,
  id: string,
  folderStamp: number,
  fileStamp: number,
  takes: number,
];
/** A row of the library. Its takes follow those of the row before. */
export type StoredRow = readonly [folder: number, title: string | null, createdAt: string, takes: number];

export interface Stored {
  readonly folders: readonly StoredFolder[];
  readonly rows: readonly StoredRow[];
  readonly index: WordIndex;
}

const VERSION = 1;
const ARRAYS = [
  'starts',
  'letters',
  'sounds',
  'tokens',
  'takes',
  'times',
  'postings',
  'postingStarts',
] as const;
/** The CRC-32 of the rest, the version, and the size of each part: the arrays, the words and the JSON. */
const HEAD_WORDS = 2 + ARRAYS.length + 2;

let loaded: { readonly stamp: string; readonly stored: Stored } | undefined;

/** Undefined when there is none, or it is damaged or of another version. */
export async function readIndex(): Promise<Stored | undefined> {
  const file = await open(indexFile()).catch(() => undefined);
  try {
    const { ino, size = 0, ctimeMs } = (await file?.stat()) ?? {};
    const stamp = `${indexFile()} ${ino} ${size} ${ctimeMs}`;
    if (loaded?.stamp === stamp) return loaded.stored;
    // In one call, which another thread carries out while this one looks at the folders.
    const bytes = Buffer.allocUnsafeSlow(size);
    await file?.read(bytes, 0, size, 0);
    loaded = { stamp, stored: decode(bytes) };
    return loaded.stored;
  } catch {
    loaded = undefined;
    return undefined;
  } finally {
    await file?.close();
  }
}

/** A search works without it, so a failure is not reported. The old one may hold removed words, and goes anyway. */
export async function writeIndex({ folders, rows, index }: Stored): Promise<void> {
  const parts = [
    ...ARRAYS.map((name) => Buffer.from(index[name].buffer, index[name].byteOffset, index[name].byteLength)),
    Buffer.from(index.text, 'utf16le'),
    Buffer.from(JSON.stringify({ folders, rows })),
  ];
  const head = Buffer.from(Uint32Array.of(0, VERSION, ...parts.map(({ length }) => length)).buffer);
  head.writeUInt32LE(
    [head.subarray(4), ...parts].reduce((crc, part) => (part.length > 0 ? crc32(part, crc) : crc), 0),
  );
  await removeIndex();
  const fill = (draft: string) => writeFile(draft, [head, ...parts], { mode: PRIVATE_FILE });
  await makeFolder(dirname(indexFile()))
    .then(() => replaceFile(indexFile(), fill))
    .catch(() => {});
}

/** With any draft that a killed writer has left. */
export function removeIndex(): Promise<void> {
  return rm(dirname(indexFile()), { recursive: true, force: true }).catch(() => {});
}

function decode(bytes: Buffer): Stored {
  if (bytes.readUInt32LE(4) !== VERSION || bytes.readUInt32LE(0) !== crc32(bytes.subarray(4)))
    throw new Error('damaged');
  let at = 4 * HEAD_WORDS;
  const parts = Array.from({ length: HEAD_WORDS - 2 }, (_, part) => {
    const from = at;
    at += bytes.readUInt32LE(8 + 4 * part);
    return bytes.subarray(from, at);
  });
  const [json, text] = [parts.pop()?.toString(), parts.pop()?.toString('utf16le')];
  const arrays = parts.map((part, order) => [
    ARRAYS[order],
    new Uint32Array(part.buffer, part.byteOffset, part.length / 4),
  ]);
  return { ...JSON.parse(json ?? ''), index: { ...Object.fromEntries(arrays), text } };
}
