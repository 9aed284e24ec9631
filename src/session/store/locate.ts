// Finds session folders wherever the user has renamed them to, or filed them.
import { existsSync, readdirSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { basename, dirname, join, sep } from 'node:path';
import { exists } from '../../support/files.ts';
import { DELETED, RECORDS, SCRATCH_NAME, sessionFile } from '../layout.ts';
import { breather } from '../library/read-quickly.ts';
import { knownRoots } from '../library/roots.ts';
import { readSessionFile } from './read.ts';

export const SESSION_NAME = /^(?:earshot_|omega13_)?session_(\d{4})-?(\d\d)-?(\d\d)_(\d\d)-?(\d\d)-?(\d\d)/;

/** A save folder may be a whole home or drive, so the search has bounds. */
const [MOST_DEPTH, MOST_OTHER_FOLDERS] = [5, 3000];

/** It is a session even under another name, and without its record. */
export const hasManagedAudio = (dir: string) =>
  existsSync(join(dir, RECORDS)) && existsSync(join(dir, 'recordings'));

/** The folders under `root` that may be sessions, the nearest first. Throws if `root` cannot be listed. */
export async function sessionFoldersIn(root: string): Promise<string[]> {
  const found: string[] = [];
  const others = [{ dir: root, depth: 1 }];
  const breathe = breather();
  for (const { dir, depth } of others) {
    const prefix = join(dir, sep);
    for (const entry of entriesOf(dir, depth === 1)) {
      if (entry.isFile() || entry.name.startsWith('.')) continue;
      const path = prefix + entry.name;
      if (SESSION_NAME.test(entry.name) || existsSync(sessionFile(path)) || hasManagedAudio(path))
        found.push(path);
      else if (depth < MOST_DEPTH && others.length < MOST_OTHER_FOLDERS && entry.isDirectory())
        others.push({ dir: path, depth: depth + 1 });
    }
    await breathe();
  }
  return found;
}

/**
 * Where the session that was in `last` is now. Its scratch folder counts only if `last` was that. A folder with no
 * record may be what a move left behind, so unless it `isNew` it counts only when no other does.
 */
export async function locate(id: string, last: string, { isNew = false } = {}): Promise<string | undefined> {
  const isScratch = (dir: string) => SCRATCH_NAME.test(basename(dir));
  const isUsable = async () => (await exists(last)) && !(await exists(join(last, DELETED)));
  const idThere = await sessionIdIn(last);
  if ((idThere === id || (!idThere && isNew)) && (await isUsable())) return last;
  const roots = isScratch(last) ? [dirname(last)] : [...new Set([dirname(last), ...(await knownRoots())])];
  // Twice, since a folder that moves during one search may be seen in neither place.
  for (const root of [...roots, ...roots]) {
    for (const dir of await sessionFoldersIn(root).catch(() => [])) {
      if ((isScratch(last) || !isScratch(dir)) && (await sessionIdIn(dir)) === id) return dir;
    }
  }
  return !idThere && (await isUsable()) ? last : undefined;
}

/** Undefined when the folder has no record that says. */
export async function sessionIdIn(dir: string): Promise<string | undefined> {
  const file = await open(sessionFile(dir)).catch(() => undefined);
  const head = await file
    ?.read(Buffer.alloc(400))
    .catch(() => undefined)
    .finally(() => file.close());
  const id = head && /"session_id":\s*"([^"\\]+)"/.exec(head.buffer.toString())?.[1];
  if (id || !head) return id;
  const read = await readSessionFile(dir).catch(() => undefined);
  return read?.rebuilt ? undefined : read?.data.session_id;
}

function entriesOf(dir: string, mustList: boolean) {
  try {
    return readdirSync(dir, { withFileTypes: true });
  } catch (error) {
    if (mustList) throw error;
    return [];
  }
}
