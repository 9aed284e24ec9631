import { stat } from 'node:fs/promises';
import { audioFile, audioPath, idOf } from '../layout.ts';
import { ELSEWHERE, type Take } from '../types.ts';
import { conflictCopiesOf } from './corrections.ts';
import type { Folder } from './folder.ts';
import type { Entry } from './manifest.ts';
import type { Session } from './session.ts';

/** Notes the hash of each take that has been recorded since the last time. */
export async function sealTakes(session: Session): Promise<void> {
  const { folder } = session.writer;
  for (const entry of folder.manifest.unsealed()) {
    const { path, of } = entry;
    const row = session.data.recordings.find(({ id }) => id && id === of);
    if (!row || row.status === 'recording') continue;
    const copies = await conflictCopiesOf(session.dir, path);
    const isPlain = copies.length === 0 && path === audioPath(row);
    const file = isPlain ? path : await fileOf(folder, entry, [path, ...copies]);
    if (!file) continue;
    await folder.adopt(file, of);
    if (file !== path) folder.manifest.add({ path, removed: true });
    if (file !== audioPath(row)) await session.refresh();
  }
  await folder.manifest.flush();
}

/** Where the take's audio is now. A sync tool may have given its name to another machine's take. */
export async function ownAudioFile(session: Session, row: Take): Promise<string> {
  const { folder } = session.writer;
  const path = audioPath(row);
  const copies = session.isSavedFolder && !row[ELSEWHERE] ? await conflictCopiesOf(session.dir, path) : [];
  if (copies.length === 0) return audioFile(session.dir, row);
  const names = [path, ...copies];
  const { manifest } = folder;
  // Another machine's inode means nothing here.
  const entries = names.flatMap((name) => [
    ...manifest.ownAt(name),
    ...manifest.at(name).filter(({ sha256 }) => sha256),
  ]);
  for (const entry of new Set(entries.filter(({ of }) => of === idOf(row)))) {
    const file = await fileOf(folder, entry, names);
    if (file) return folder.pathOf(file);
  }
  return audioFile(session.dir, row);
}

/** Which of these paths holds what the entry tells of. */
async function fileOf(
  folder: Folder,
  { sha256, inode }: Entry,
  paths: readonly string[],
): Promise<string | undefined> {
  for (const path of paths) {
    const isIt = sha256
      ? (await folder.look(path))?.sha256 === sha256
      : inode && (await stat(folder.pathOf(path)).catch(() => undefined))?.ino === inode;
    if (isIt) return path;
  }
  return undefined;
}
