import { rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { errnoOf } from '../../support/errors.ts';
import { makeFolder, namesIn } from '../../support/files.ts';
import { audioFile, takeNumberOf, transcriptFile } from '../layout.ts';
import type { Session } from './session.ts';
import type { Take } from '../types.ts';

const trashOf = ({ dir }: Session) => join(dir, '.trash');

/** Deletes a take. Its files wait in the session's trash, for `restoreTake`, until that is emptied. */
export async function trashTake(session: Session, take: Take): Promise<void> {
  await makeFolder(trashOf(session));
  // The row goes first, but a full disk must not prevent a deletion.
  await session.removeTake(take.take, { deleted: true }).catch(() => {});
  for (const path of filesOf(session, take)) await move(path, join(trashOf(session), basename(path)));
}

export async function restoreTake(session: Session, take: Take): Promise<void> {
  for (const path of filesOf(session, take)) await move(join(trashOf(session), basename(path)), path);
  await session.addTake(take);
}

/** Also removes the files of a deletion that a crash interrupted. */
export async function emptyTrash(session: Session): Promise<void> {
  const { dir, data } = session;
  await rm(trashOf(session), { recursive: true, force: true });
  if (!data.deleted_takes?.length) return;
  for (const folder of [join(dir, 'recordings'), join(dir, 'transcriptions')]) {
    for (const name of await namesIn(folder)) {
      if (data.deleted_takes.includes(takeNumberOf(name) ?? 0)) await rm(join(folder, name));
    }
  }
}

function filesOf({ dir }: Session, take: Take): string[] {
  return [audioFile(dir, take), transcriptFile(dir, take.take, 'md'), transcriptFile(dir, take.take, 'json')];
}

async function move(from: string, to: string): Promise<void> {
  await rename(from, to).catch((error) => {
    if (errnoOf(error) !== 'ENOENT') throw error;
  });
}
