// The folders in which sessions are looked for. None is forgotten, so that changing a setting hides nothing.
import { appendFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { dirname, join, sep } from 'node:path';
import { places } from '../../config/places.ts';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { makeFolder, PRIVATE_FILE, readText } from '../../support/files.ts';
import { machineId } from '../store/machine.ts';

const listFile = () => join(dirname(places().scratch), 'saved-folders.txt');

/** The usual save folder, and every other that has been in use. */
export async function knownRoots(): Promise<string[]> {
  const text = await readText(listFile()).catch(() => '');
  return [...new Set([places().saved, ...(text?.split(/\r?\n/).filter(Boolean) ?? [])])];
}

/** The same, with the settings' own first. */
export async function rootsOf(settings: Settings): Promise<string[]> {
  const { scratch, saved } = sessionFolders(settings);
  return [...new Set([scratch, saved, places().scratch, ...(await knownRoots())])];
}

export async function rememberRoots(...folders: string[]): Promise<void> {
  const known = [places().scratch, ...(await knownRoots())];
  const fresh = folders.filter((folder) => !known.includes(folder));
  if (fresh.length === 0) return;
  await makeFolder(dirname(listFile()));
  await appendFile(listFile(), fresh.map((folder) => `${folder}\n`).join(''), { mode: PRIVATE_FILE });
}

/** Where a take goes that its own folder will not have. They are likely to lie on different disks. */
export function spillRoots(settings: Settings): string[] {
  const { cache, state, run } = places();
  const name = `.earshot-spill-${machineId()}`;
  const lasting = [
    dirname(state),
    sessionFolders(settings).saved,
    cache,
    ...(sep === '/' ? ['/var/tmp'] : []),
  ];
  return [...new Set([...lasting, tmpdir(), run])].map((folder) => join(folder, name));
}
