import { stat } from 'node:fs/promises';
import { audioPath } from '../layout.ts';
import { conflictCopiesOf } from './corrections.ts';
import type { Session } from './session.ts';

/** Notes the hash of each take that has been recorded since the last time. */
export async function sealTakes(session: Session): Promise<void> {
  const { folder } = session.writer;
  for (const { path, of, inode } of folder.manifest.unsealed()) {
    const row = session.data.recordings.find(({ id }) => id && id === of);
    if (!row || row.status === 'recording') continue;
    const copies = await conflictCopiesOf(session.dir, path);
    let file = copies.length === 0 && path === audioPath(row) ? path : undefined;
    for (const other of file ? [] : [path, ...copies])
      if (inode && (await stat(folder.pathOf(other)).catch(() => undefined))?.ino === inode) file = other;
    if (!file) continue;
    await folder.adopt(file, of);
    if (file !== path) folder.manifest.add({ path, removed: true });
    if (file !== audioPath(row)) await session.refresh();
  }
  await folder.manifest.flush();
}
