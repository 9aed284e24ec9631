// Keeps a graph's weights on disk in the form that ONNX Runtime takes, since making that is most of a model's loading.
import { createHash } from 'node:crypto';
import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errnoOf } from '../../support/errors.ts';
import { crc32Of, isDraft, makeFolder, namesIn, PRIVATE_FILE, replaceFile } from '../../support/files.ts';
import type { Graph } from './graph.ts';
import { Session } from './session.ts';

/** A file ends in the hash of its graph, and the CRC-32 of all before that CRC. */
const [KEY_BYTES, CRC_BYTES] = [32, 4];

/**
 * Loads a graph whose external data is cached in `folder`. `source` tells apart weights that have one graph.
 * A file that is missing, damaged or of another graph is written anew.
 */
export async function loadPrepared(
  graph: Graph,
  folder: string,
  source: string,
  threads: number,
): Promise<Session> {
  const model = graph.encode();
  const key = createHash('sha256').update(source).update(model).digest();
  const load = (dataFolder: string) => Session.load(model, threads, { dataFolder });
  // The check takes as long as the loading, so the two run together.
  const [session, isSound] = await Promise.all([
    load(folder).catch(() => undefined),
    holds(join(folder, graph.name), key),
  ]);
  if (session && isSound) return session;
  await session?.close();
  try {
    await write(graph, folder, key);
  } catch (error) {
    if (!errnoOf(error)) throw error;
    // The cache is read-only or full.
    const spare = await mkdtemp(join(tmpdir(), 'earshot-'));
    return write(graph, spare, key)
      .then(() => load(spare))
      .finally(() => rm(spare, { recursive: true, force: true }).catch(() => {}));
  }
  return load(folder);
}

async function holds(path: string, key: Buffer): Promise<boolean> {
  const file = await open(path).catch(() => undefined);
  try {
    const size = (await file?.stat())?.size ?? 0;
    const end = Buffer.alloc(KEY_BYTES + CRC_BYTES);
    if (size < end.length) return false;
    await file?.read(end, 0, end.length, size - end.length);
    return (
      key.equals(end.subarray(0, KEY_BYTES)) &&
      end.readUInt32LE(KEY_BYTES) === (await crc32Of(path, size - CRC_BYTES))
    );
  } finally {
    await file?.close();
  }
}

async function write(graph: Graph, folder: string, key: Buffer): Promise<void> {
  await makeFolder(folder);
  for (const name of await namesIn(folder))
    if (isDraft(name) && name.startsWith(`.${graph.name}.`)) await rm(join(folder, name), { force: true });
  await replaceFile(join(folder, graph.name), async (temporary) => {
    const file = await open(temporary, 'w', PRIVATE_FILE);
    try {
      let size = 0;
      const put = async (bytes: Uint8Array, offset = size) => {
        await file.writeFile(Buffer.concat([Buffer.alloc(offset - size), bytes]));
        size = offset + bytes.length;
      };
      for (const { offsets, compute } of graph.externalData) {
        for (const [at, { buffer, byteOffset, byteLength }] of (await compute()).entries())
          await put(new Uint8Array(buffer, byteOffset, byteLength), offsets[at]);
      }
      await put(key);
      const crc = Buffer.alloc(CRC_BYTES);
      crc.writeUInt32LE(await crc32Of(temporary));
      await put(crc);
    } finally {
      await file.close();
    }
  });
}
