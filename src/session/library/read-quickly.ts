import { isAscii, isUtf8, transcode } from 'node:buffer';
import { readFileSync } from 'node:fs';

/**
 * A JSON file that is just as Earshot writes it, or else undefined, and the caller turns to the tolerant reader.
 * It blocks, because for thousands of small files the thread pool costs several times what the reading does.
 */
export function readQuickly<Value>(
  path: string,
  isWhole: (value: unknown) => value is Value,
): Value | undefined {
  try {
    const bytes = readFileSync(path);
    if (!isUtf8(bytes)) return undefined;
    // Node 20 transcodes four times as fast as it decodes.
    const text = isAscii(bytes)
      ? bytes.toString('latin1')
      : transcode(bytes, 'utf8', 'utf16le').toString('utf16le');
    const value: unknown = JSON.parse(text);
    return isWhole(value) ? value : undefined;
  } catch {
    return undefined;
  }
}

const TURN_MS = 10;

/** Gives a function to await in a long loop. It lets keys and sockets through every few milliseconds. */
export function breather(): () => Promise<void> {
  let began = performance.now();
  return async () => {
    if (performance.now() - began < TURN_MS) return;
    await new Promise(setImmediate);
    began = performance.now();
  };
}
