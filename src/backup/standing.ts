// What is backed up, as the last run left it. Reading this needs no network and no S3 library.
import { join } from 'node:path';
import type { Settings } from '../config/schema.ts';
import type { LibrarySession } from '../session/library/library.ts';
import { fileStamp, folderStamp } from '../session/library/stamps.ts';
import { makeFolder, readText, writeJson } from '../support/files.ts';
import { type Destination, destinationOf } from './destination.ts';

export interface Standing {
  /** When a run last left nothing behind. */
  at?: string;
  /** By id: the stamp that the saved folder had when all of it was in the store. Empty when only some is. */
  readonly sessions: Record<string, string>;
}

/** `behind`: it has changed since. */
export type BackupState = 'current' | 'behind' | 'none';

export const stampOf = (dir: string) => `${folderStamp(dir)} ${fileStamp(dir)}`;

const pathOf = ({ records }: Destination) => join(records, 'standing.json');

export async function readStanding(destination: Destination): Promise<Standing> {
  const read = await readText(pathOf(destination))
    .then((text) => JSON.parse(text ?? ''))
    .catch(() => undefined);
  return { at: read?.at, sessions: Object.assign(Object.create(null), read?.sessions) };
}

export async function writeStanding(destination: Destination, standing: Standing): Promise<void> {
  await makeFolder(destination.records);
  await writeJson(pathOf(destination), standing);
}

/** Undefined when no store is set. */
export async function backupStates(
  settings: Settings,
): Promise<((session: Pick<LibrarySession, 'id' | 'saved_dir'>) => BackupState) | undefined> {
  try {
    const { sessions } = await readStanding(destinationOf(settings));
    return ({ id, saved_dir }) =>
      !(id in sessions) ? 'none' : saved_dir && sessions[id] === stampOf(saved_dir) ? 'current' : 'behind';
  } catch {
    return undefined;
  }
}

/** What to tell someone who deletes a session. */
export const backupStays = (name: string) =>
  `Its backup stays. To remove that too: earshot backup remove ${name}`;
