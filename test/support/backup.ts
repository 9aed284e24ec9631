import { randomBytes } from 'node:crypto';
import { appendFile, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { filesUnder, sha256 } from '../../src/support/files.ts';
import type { Home } from './home.ts';
import { makeSession } from './library.ts';

export const savedIn = (home: Home) => join(home.dir, 'saved');

export const saveIn = (home: Home, title: string, ...texts: string[]) =>
  makeSession(savedIn(home), { title, saved: true }, ...texts);

/** A saved session whose one take has about so many mebibytes. */
export async function largeIn(home: Home, mebibytes: number) {
  const { dir, data } = await saveIn(home, 'Large', 'A long take.');
  const audio = join(dir, 'recordings/001.wav');
  for (let left = mebibytes; left > 0; left -= 64)
    await appendFile(audio, randomBytes(Math.min(left, 64) << 20));
  return { dir, audio, id: data.session_id };
}

/** The hash of every file in the save folder. */
export async function savedFiles(home: Home): Promise<Record<string, string>> {
  const hashes: Record<string, string> = {};
  for (const path of await filesUnder(savedIn(home)))
    hashes[path] = sha256(await readFile(join(savedIn(home), path)));
  return hashes;
}
