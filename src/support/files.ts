import { createHash, randomBytes } from 'node:crypto';
import { access, mkdir, open, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { errnoOf } from './errors.ts';
import { decodeText } from './text.ts';

export const PRIVATE_FILE = 0o600;
export const PRIVATE_FOLDER = 0o700;

export async function makeFolder(path: string): Promise<void> {
  await mkdir(path, { recursive: true, mode: PRIVATE_FOLDER });
}

/** Never makes `parent`, which may have moved, or be on a drive that is away. `path` is relative, with `/`. */
export async function makeSubfolder(parent: string, path: string): Promise<void> {
  let folder = parent;
  for (const name of path.split('/')) {
    folder = join(folder, name);
    await mkdir(folder, PRIVATE_FOLDER).catch(
      (error) => errnoOf(error) === 'EEXIST' || Promise.reject(error),
    );
  }
}

/** Has `fill` make the file under a hidden name, then renames it: a reader sees all of it or none. */
export async function replaceFile(path: string, fill: (draft: string) => Promise<void>): Promise<void> {
  const draft = temporaryPath(path);
  try {
    await fill(draft);
    await rename(draft, path);
  } catch (error) {
    await rm(draft, { force: true }).catch(() => {});
    throw error;
  }
}

/** True for what `replaceFile` leaves behind when its process is killed. */
export function isDraft(name: string): boolean {
  return /^\..*\.[0-9a-f]{8}\.draft$/.test(name);
}

export function writeAtomic(path: string, data: string | Uint8Array): Promise<void> {
  return replaceFile(path, (draft) => writeFile(draft, data, { mode: PRIVATE_FILE, flush: true }));
}

export function writeJson(path: string, value: unknown): Promise<void> {
  return writeAtomic(path, `${JSON.stringify(value, null, 2)}\n`);
}

/** A text file in any usual encoding, or undefined when there is none. */
export async function readText(path: string): Promise<string | undefined> {
  try {
    return decodeText(await readFile(path));
  } catch (error) {
    if (errnoOf(error) === 'ENOENT') return undefined;
    throw error;
  }
}

export function exists(path: string): Promise<boolean> {
  return access(path).then(
    () => true,
    () => false,
  );
}

/** The names in a folder, in order. None when it is absent or closed to us. */
export async function namesIn(folder: string): Promise<string[]> {
  return (await readdir(folder).catch(() => [])).sort();
}

/** Undefined when there is no such file. */
export async function sizeOf(path: string): Promise<number | undefined> {
  return (await stat(path).catch(() => undefined))?.size;
}

/** Of a file's first `bytes`. */
export async function crc32Of(path: string, bytes = Number.POSITIVE_INFINITY): Promise<number> {
  const { crc32 } = process.getBuiltinModule('node:zlib');
  const file = await open(path);
  const buffer = Buffer.allocUnsafeSlow(1 << 20);
  try {
    for (let [sum, done] = [0, 0]; ; ) {
      const { bytesRead } = await file.read(buffer, 0, Math.min(buffer.length, bytes - done));
      if (bytesRead === 0) return sum;
      sum = crc32(buffer.subarray(0, bytesRead), sum);
      done += bytesRead;
    }
  } finally {
    await file.close();
  }
}

export async function sha256Of(path: string, onBytes: (bytes: number) => void = () => {}): Promise<string> {
  const hash = createHash('sha256');
  const file = await open(path);
  try {
    const { size } = await file.stat();
    const buffer = Buffer.allocUnsafe(Math.min(1 << 20, size + 1));
    for (let done = 0; ; ) {
      const { bytesRead } = await file.read(buffer);
      hash.update(buffer.subarray(0, bytesRead));
      done += bytesRead;
      onBytes(done);
      if (bytesRead === 0 || (done === size && bytesRead < buffer.length)) return hash.digest('hex');
    }
  } finally {
    await file.close();
  }
}

export const sha256 = (data: string | Uint8Array) => createHash('sha256').update(data).digest('hex');

/** A hidden name beside `path`, under which to make it. */
export function temporaryPath(path: string): string {
  return join(dirname(path), `.${basename(path)}.${randomBytes(4).toString('hex')}.draft`);
}

export async function flushFile(path: string, mode = 'r+'): Promise<void> {
  const file = await open(path, mode);
  await file.sync().finally(() => file.close());
}

/** The paths of the files under a folder, relative to it and with `/`. Links are not followed. */
export async function filesUnder(folder: string, prefix = ''): Promise<string[]> {
  const found: string[][] = [];
  for (const entry of await readdir(join(folder, prefix), { withFileTypes: true }).catch(() => []))
    found.push(
      entry.isDirectory() ? await filesUnder(folder, `${prefix}${entry.name}/`) : [prefix + entry.name],
    );
  return found.flat();
}
