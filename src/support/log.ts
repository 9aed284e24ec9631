import { appendFile, rename } from 'node:fs/promises';
import { dirname } from 'node:path';
import { coalesce } from './coalesce.ts';
import { makeFolder, PRIVATE_FILE, sizeOf } from './files.ts';
import { printable, redacted } from './text.ts';
import { isoTime } from './time.ts';

export interface Log {
  write(message: string): void;
  flush(): Promise<void>;
}

const MAX_LINE = 2000;

/** A log of at most `maxBytes`, with one older file beside it. A log that cannot be written is no fault. */
export function createLog(path: string, maxBytes = 1_000_000): Log {
  let pending = '';
  const append = async (text: string) => {
    await makeFolder(dirname(path));
    const size = (await sizeOf(path)) ?? 0;
    if (size > 0 && size + Buffer.byteLength(text) > maxBytes) await rename(path, `${path}.1`);
    await appendFile(path, text, { mode: PRIVATE_FILE });
  };
  const flush = coalesce(async () => {
    const text = pending;
    pending = '';
    if (text) await append(text).catch(() => {});
  });
  return {
    flush,
    write(message) {
      if (pending.length < maxBytes / 10)
        pending += `${isoTime()} ${printable(redacted(message).slice(0, MAX_LINE))}\n`;
      void flush();
    },
  };
}
