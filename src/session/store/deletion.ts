// Deleting takes, and what `u` can bring back for as long as the session is live.

import { readFile, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { exists, makeSubfolder, writeJson } from '../../support/files.ts';
import { audioFile, audioPath, idOf, numbered, textPath, UNDO } from '../layout.ts';
import { logRemoval } from '../sync/removal-log.ts';
import { ELSEWHERE, type Revision, type Take, type Transcript } from '../types.ts';
import { conflictCopiesOf } from './corrections.ts';
import { create } from './folder.ts';
import type { Session } from './session.ts';

const undoFile = ({ dir }: Session, name: string) => join(dir, UNDO, name);
const audioName = (take: Take) => `${idOf(take)}-${basename(take.filename)}`;

/** Its audio and text wait for `restoreTake`, until `forgetUndo`. A file of it that the user has changed stays. */
export async function deleteTake(session: Session, take: Take, at?: Revision): Promise<void> {
  const { folder } = session.writer;
  await keepText(session, take).catch(() => {});
  // While the row is there, it proves that a file from before manifests is ours.
  const own = [audioPath(take), textPath(take, 'md'), textPath(take, 'json')];
  for (const path of take[ELSEWHERE] ? [] : own)
    if (await folder.owns(path, { of: idOf(take) })) await folder.adopt(path, idOf(take));
  // The row goes first, but a full disk must not prevent a deletion.
  await session.removeTake(take.take, { deleted: true, at }).catch(() => {});
  if (!take[ELSEWHERE]) await putAudioAside(session, take);
  await removeFilesOf(session, (id) => id === idOf(take));
  await logRemoval(`take ${take.take} of ${session.dir}: deleted`);
}

/** A sync tool may have renamed it. */
async function putAudioAside(session: Session, take: Take): Promise<void> {
  const { folder } = session.writer;
  const [path, of] = [audioPath(take), idOf(take)];
  const hashes = folder.manifest.at(path).flatMap((entry) => (entry.of === of && entry.sha256) || []);
  const files = [path];
  for (const copy of await conflictCopiesOf(session.dir, path)) {
    if (hashes.includes((await folder.look(copy))?.sha256 ?? '')) await folder.adopt(copy, of);
    files.push(copy);
  }
  for (const file of files) await folder.remove(file, { of, to: `${UNDO}/${audioName(take)}` });
}

export async function restoreTake(session: Session, deleted: Take): Promise<Take> {
  const isFree = !session.take(deleted.take);
  let take = isFree || deleted[ELSEWHERE] ? deleted : numbered(deleted, session.nextTake());
  const audio = undoFile(session, audioName(deleted));
  if (await exists(audio)) {
    while (!(await create(audio, audioFile(session.dir, take))))
      take = numbered(deleted, Math.max(session.nextTake(), take.take + 1));
    await session.writer.folder.adopt(audioPath(take), idOf(take));
  }
  const transcript = await keptText(session, deleted);
  if (transcript) session.writer.texts.unwritten.set(idOf(take), transcript);
  await session.addTake(take);
  return take;
}

/** Keeps the take's present text, for `restoreText`. */
export async function keepText(session: Session, take: Take): Promise<void> {
  const transcript = await session.transcript(take);
  if (!transcript || !(await exists(session.dir))) return;
  await makeSubfolder(session.dir, UNDO);
  await writeJson(undoFile(session, `${idOf(take)}.json`), transcript);
}

/** False when no earlier text was kept. */
export async function restoreText(session: Session, take: Take): Promise<boolean> {
  const transcript = await keptText(session, take);
  if (transcript) await session.setTranscript(take.take, transcript);
  await rm(undoFile(session, `${idOf(take)}.json`), { force: true });
  return transcript !== undefined;
}

/** Also removes the files of a deletion that a crash interrupted. */
export async function forgetUndo(session: Session): Promise<void> {
  const { tombstones, recordings } = session.data;
  await rm(join(session.dir, UNDO), { recursive: true, force: true });
  const living = new Set(recordings.map(idOf));
  if (tombstones) await removeFilesOf(session, (id) => id in tombstones && !living.has(id));
}

function keptText(session: Session, take: Take): Promise<Transcript | undefined> {
  return readFile(undoFile(session, `${idOf(take)}.json`), 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
}

async function removeFilesOf(
  { writer: { folder } }: Session,
  isGone: (id: string) => boolean,
): Promise<void> {
  for (const { path, of, sha256 } of folder.manifest.all()) {
    // Another take may have the name by now.
    if (of && isGone(of) && sha256 && (await folder.look(path))?.sha256 === sha256)
      await folder.remove(path, { of });
  }
  await folder.manifest.flush().catch(() => {});
}
