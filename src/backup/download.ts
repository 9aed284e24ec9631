import { createHash } from 'node:crypto';
import { createWriteStream } from 'node:fs';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { PRIVATE_FILE } from '../support/files.ts';
import type { Bucket, Described, StoredObject } from './s3/bucket.ts';
import { explained } from './s3/failure.ts';

export interface Downloaded extends Described {
  /** Of the bytes that came. */
  readonly sha256: string;
  /** `unchecked` when the object has no checksum, as one that went in parts through a presign service. */
  readonly verdict: 'sound' | 'damaged' | 'unchecked';
}

const ATTEMPTS = 3;

/** Reads an object, into the file `to` if there is one, and checks it. */
export async function download(
  bucket: Bucket,
  { key }: StoredObject,
  to: string | undefined,
  onBytes: (bytes: number) => void,
): Promise<Downloaded> {
  for (let attempt = 1; ; attempt++) {
    const { body, ...described } = await bucket.read(key);
    const md5 = !described.sha256 && /^[0-9a-f]{32}$/.test(described.etag) ? createHash('md5') : undefined;
    const hash = createHash('sha256');
    let [counted, isCut] = [0, false];
    async function* hashed(): AsyncGenerator<Buffer> {
      try {
        for await (const chunk of body) {
          for (const one of [hash, md5]) one?.update(chunk);
          counted += chunk.length;
          onBytes(chunk.length);
          yield chunk;
        }
      } catch (error) {
        isCut = !(error as NodeJS.ErrnoException).syscall?.match(/^(open|write|fsync)$/);
        throw error;
      }
    }
    try {
      await pipeline(
        hashed,
        to
          ? createWriteStream(to, { mode: PRIVATE_FILE, flush: true })
          : new Writable({ write: (_, __, done) => done() }),
      );
    } catch (error) {
      body.destroy();
      if (!isCut) throw error;
      if (attempt === ATTEMPTS || bucket.signal?.aborted) throw explained(error, bucket.destination);
      onBytes(-counted);
      continue;
    }
    const sha256 = hash.digest('hex');
    const [expected, got] = md5 ? [described.etag, md5.digest('hex')] : [described.sha256, sha256];
    return {
      ...described,
      sha256,
      verdict: !expected ? 'unchecked' : expected === got ? 'sound' : 'damaged',
    };
  }
}
