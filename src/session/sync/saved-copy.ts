import { dirname, join } from 'node:path';
import { exists, namesIn, sizeOf } from '../../support/files.ts';
import { audioFile, savedFolderName, transcriptFile } from '../layout.ts';
import { readSession } from '../store/read.ts';
import type { SessionData } from '../types.ts';

/** Where the saved copy is now. It may have another title than `save_location` says. */
export async function findSavedCopy(data: SessionData): Promise<string | undefined> {
  const { save_location, session_id, created_at } = data;
  if (!save_location) return undefined;
  if (await exists(save_location)) return save_location;
  const untitled = savedFolderName({ created_at, title: null });
  for (const name of await namesIn(dirname(save_location))) {
    const folder = join(dirname(save_location), name);
    if (name.startsWith(untitled) && (await sessionIdIn(folder)) === session_id) return folder;
  }
  return undefined;
}

/** Whether a saved copy can be reached, holds every take whole with its text, and no deleted one. */
export async function isWhollySaved(dir: string, data: SessionData): Promise<boolean> {
  const folder = await findSavedCopy(data);
  const copy = folder && (await readSession(folder).catch(() => undefined));
  if (!copy) return false;
  const copies = new Map(copy.data.recordings.map((take) => [take.take, take]));
  if (data.deleted_takes?.some((take) => copies.has(take))) return false;
  for (const take of data.recordings) {
    const twin = copies.get(take.take);
    if (!twin || twin.text !== take.text) return false;
    // An archive was checked as it was made.
    const least = twin.filename === take.filename ? await sizeOf(audioFile(dir, take)) : 1;
    if (((await sizeOf(audioFile(folder, twin))) ?? 0) < (least ?? 0)) return false;
    if (take.text !== undefined && !(await exists(transcriptFile(folder, take.take, 'json')))) return false;
  }
  return true;
}

export async function sessionIdIn(folder: string): Promise<string | undefined> {
  return (await readSession(folder).catch(() => undefined))?.data.session_id;
}
