import { open, rm } from 'node:fs/promises';
import { PRIVATE_FILE } from '../../support/files.ts';
import {
  encodeSamples,
  frameBytes,
  HEADER_BYTES,
  MAX_DATA_BYTES,
  type WavFormat,
  wavHeader,
} from './encode.ts';

/** Wait for each call before the next. The file is a valid WAV after every one, also one that failed. */
export interface WavWriter {
  readonly frames: number;
  /** All of the samples or none. After a failure the same call can be tried again. */
  append(samples: Float32Array): Promise<void>;
  /** Whether someone has deleted the file, so that what is written to it would be lost. */
  isUnlinked(): Promise<boolean>;
  /** Goes on in a copy at `path`, which must not exist. The old file stays. */
  copyTo(path: string): Promise<void>;
  /** `frames` cuts the file short. */
  close(frames?: number): Promise<void>;
}

/** A killed process loses nothing that was appended. This bounds what a power cut can lose. */
const SYNC_EVERY_SECONDS = 5;

/** How many frames fit in one file. */
export function maxFrames(format: WavFormat): number {
  return Math.floor(MAX_DATA_BYTES / frameBytes(format));
}

/** Fails with EEXIST when the file is there, unless `overwrite` is set. */
export async function createWav(
  path: string,
  format: WavFormat,
  { overwrite = false } = {},
): Promise<WavWriter> {
  let file = await open(path, overwrite ? 'w+' : 'wx+', PRIVATE_FILE);
  const bytesOf = (frames: number) => frames * frameBytes(format);
  const writeAt = async (bytes: Buffer, position: number) => {
    for (let done = 0; done < bytes.length; ) {
      done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
    }
  };
  let scratch = Buffer.alloc(0);
  let frames = 0;
  let syncedFrames = 0;
  await writeAt(wavHeader(format, 0), 0).catch(async (error) => {
    await file.close();
    if (!overwrite) await rm(path, { force: true });
    throw error;
  });
  return {
    get frames() {
      return frames;
    },
    async append(samples) {
      const after = frames + samples.length / format.channels;
      if (after > maxFrames(format)) throw new Error('a WAV file cannot hold more than 4 GB');
      try {
        if (scratch.length < bytesOf(after - frames)) scratch = Buffer.allocUnsafe(bytesOf(after - frames));
        await writeAt(encodeSamples(samples, format.bitDepth, scratch), HEADER_BYTES + bytesOf(frames));
        await writeAt(wavHeader(format, bytesOf(after)), 0);
      } catch (error) {
        await file.truncate(HEADER_BYTES + bytesOf(frames)).catch(() => {});
        throw error;
      }
      frames = after;
      if (frames - syncedFrames < SYNC_EVERY_SECONDS * format.sampleRate) return;
      syncedFrames = frames;
      // Not awaited: a slow disk must not hold up the audio behind it. `close` reports a failure.
      file.datasync().catch(() => {});
    },
    isUnlinked: async () => (await file.stat()).nlink === 0,
    async copyTo(next) {
      const copy = await open(next, 'wx+', PRIVATE_FILE);
      try {
        const block = Buffer.allocUnsafe(1 << 20);
        for (let at = 0, end = HEADER_BYTES + bytesOf(frames); at < end; ) {
          const { bytesRead } = await file.read(block, 0, Math.min(block.length, end - at), at);
          if (bytesRead === 0) throw new Error('the file has been cut short');
          await copy.writeFile(block.subarray(0, bytesRead));
          at += bytesRead;
        }
        await copy.datasync();
      } catch (error) {
        await copy.close();
        await rm(next, { force: true });
        throw error;
      }
      void file.close().catch(() => {});
      file = copy;
    },
    async close(keep = frames) {
      try {
        if (keep < frames) {
          frames = keep;
          await writeAt(wavHeader(format, bytesOf(frames)), 0);
          await file.truncate(HEADER_BYTES + bytesOf(frames));
        }
        await file.datasync();
      } finally {
        await file.close();
      }
    },
  };
}
