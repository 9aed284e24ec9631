// The saved sessions on this machine, and the files of each that belong in a backup.
import { lstatSync, readdirSync, type Stats } from 'node:fs';
import { basename, join } from 'node:path';
import type { Settings } from '../config/schema.ts';
import { DELETED, SCRATCH_NAME, UNDO } from '../session/layout.ts';
import { libraryFolders } from '../session/library/library.ts';
import { sessionIdIn } from '../session/store/locate.ts';
import { machineId } from '../session/store/machine.ts';
import { eachAtOnce } from '../support/coalesce.ts';
import { reasonOf } from '../support/errors.ts';
import { isDraft, namesIn, sha256 } from '../support/files.ts';
import { isInside, isSessionKey } from './names.ts';

export interface SavedFolder {
  readonly id: string;
  readonly dir: string;
  /** Of its ledger, and in conflict copies. A second folder with one id counts as another machine. */
  readonly name: string;
  readonly writer: string;
}

export interface LocalFile {
  /** In the session's folder, with `/`. */
  readonly path: string;
  readonly file: string;
  readonly size: number;
  readonly mtimeMs: number;
  readonly stamp: string;
}

export async function savedFolders(settings: Settings, problems: string[]): Promise<SavedFolder[]> {
  const dirs = (await libraryFolders(settings, problems))
    .filter((dir) => !SCRATCH_NAME.test(basename(dir)))
    .sort();
  const ids = new Map<string, string | undefined>();
  await eachAtOnce(dirs, 8, async (dir) => ids.set(dir, await sessionIdIn(dir)));
  const folders: SavedFolder[] = [];
  const seen = new Set<string>();
  for (const dir of dirs) {
    const id = ids.get(dir);
    if (id && isSessionKey(id)) {
      const suffix = seen.has(id) ? sha256(dir).slice(0, 4) : '';
      folders.push({ id, dir, name: suffix ? `${id}/${suffix}` : id, writer: machineId() + suffix });
      seen.add(id);
      continue;
    }
    const names = await namesIn(dir);
    if (names.includes('recordings') && !names.includes(DELETED))
      problems.push(
        `${dir} was passed over, since its session.json is missing or damaged. Open it in the library and save it, which mends that.`,
      );
  }
  return folders;
}

export const stampOfFile = ({ size, mtimeMs, ctimeMs }: Stats) => `${size} ${mtimeMs} ${ctimeMs}`;

/** Links are not followed, and are told of in `notes`. */
export function filesOf(dir: string, problems: string[], notes: string[] = [], prefix = ''): LocalFile[] {
  return readdirSync(join(dir, prefix)).flatMap((name) => {
    const [path, file] = [prefix + name, `${dir}/${prefix}${name}`];
    if (isDraft(name) || path === UNDO) return [];
    try {
      const stats = lstatSync(file, { throwIfNoEntry: false });
      if (!isInside(name)) throw new Error('its name cannot be stored. Rename it');
      if (stats?.isDirectory()) return filesOf(dir, problems, notes, `${path}/`);
      if (stats?.isFile())
        return { path, file, size: stats.size, mtimeMs: stats.mtimeMs, stamp: stampOfFile(stats) };
      if (stats?.isSymbolicLink()) notes.push(`${file} is a link, and is not backed up.`);
    } catch (error) {
      problems.push(`Cannot back up ${file}: ${reasonOf(error)}.`);
    }
    return [];
  });
}
