// A take whose own folder is gone or full goes to another folder of the same session, and comes home later.
import { lstat, mkdir, rm, rmdir, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { exists, makeFolder, namesIn, PRIVATE_FOLDER, sizeOf } from '../../support/files.ts';
import { audioFile, audioPath, fileSafe, idOf, SCRATCH_NAME, sessionFile } from '../layout.ts';
import { spillRoots } from '../library/roots.ts';
import { isDeletedBy } from '../store/merge.ts';
import { Session } from '../store/session.ts';
import { ELSEWHERE, type Take } from '../types.ts';
import { audioHash, audioWritten, copyAudio, freeNumbers } from './copy-audio.ts';
import { pull } from './pull.ts';

/** Room for a few more minutes. */
const SPARE_BYTES = 30e6;

const spills = new WeakMap<Session, Map<string, Session>>();

/** Folders for `session` in other places that have room. */
export async function* otherPlaces(
  session: Session,
  settings: Settings,
  bytes: number,
): AsyncGenerator<Session> {
  const own = spills.get(session) ?? new Map<string, Session>();
  spills.set(session, own);
  for (const root of spillRoots(settings)) {
    try {
      // The save folder is not made, since it may be the mount point of a drive that is away.
      if (dirname(root) !== sessionFolders(settings).saved) await makeFolder(dirname(root));
      const { bavail, bsize } = await statfs(dirname(root));
      if (bavail * bsize < bytes + SPARE_BYTES) continue;
      await mkdir(root, PRIVATE_FOLDER).catch(() => {});
      if (!(await isPrivate(root))) continue;
      const { data } = session;
      const dir = join(
        root,
        SCRATCH_NAME.test(data.session_id) ? data.session_id : fileSafe(data.session_id),
      );
      const spill =
        own.get(dir) ??
        ((await exists(sessionFile(dir))) ? await Session.open(dir) : Session.copyOf(data, dir));
      own.set(dir, spill);
      await spill.flush();
      yield spill;
    } catch {
      // The next place may do.
    }
  }
}

/** Keeps the record of each spilt take up to date beside its audio, and moves those home that are done with. */
export async function bringHome(session: Session, { evenQueued = false } = {}): Promise<void> {
  for (const [dir, spill] of spills.get(session) ?? []) {
    const rowsHere = () => session.data.recordings.filter((row) => row[ELSEWHERE] === dir);
    await pull(session, spill, { rowsOnly: new Set(rowsHere().map(idOf)) }).catch(() => {});
    await session.flush();
    for (const row of rowsHere()) {
      if (row.status === 'recording' || (row.status === 'queued' && !evenQueued)) continue;
      await moveAudio(spill, session, row);
    }
    if (rowsHere().length > 0 || !(await isHeldBy(session, spill))) continue;
    spills.get(session)?.delete(dir);
    await removeSpill(spill);
  }
}

/** The folders that earlier engines spilt into. */
export async function spiltFolders(settings: Settings): Promise<string[]> {
  const dirs: string[] = [];
  for (const root of spillRoots(settings))
    if (await isPrivate(root)) dirs.push(...(await namesIn(root)).map((name) => join(root, name)));
  return dirs;
}

/** Moves all that such a folder holds into `home`. */
export async function emptySpill(spill: Session, home: Session): Promise<void> {
  await home.flush();
  for (const row of spill.data.recordings) {
    // Its folder may have listed the take before it had to go elsewhere.
    const isListed = home.data.recordings.some((own) => idOf(own) === idOf(row));
    if (isListed && !(await hasAudioOf(home, spill, row))) await moveAudio(spill, home, row);
  }
  await pull(spill, home);
  if (await isHeldBy(home, spill)) await removeSpill(spill);
}

/** For a take that `home` lists. */
async function moveAudio(spill: Session, home: Session, row: Take): Promise<void> {
  const { manifest } = home.writer.folder;
  const sha256 = await audioHash(spill, row);
  for (const { path, of, sha256: sealed } of sha256 ? manifest.ownAt(audioPath(row)) : []) {
    const begun = home.writer.folder.pathOf(path);
    const isItsStart =
      of === idOf(row) &&
      !sealed &&
      ((await sizeOf(begun)) ?? 0) <= ((await sizeOf(audioFile(spill.dir, row))) ?? 0);
    if (!isItsStart) continue;
    await rm(begun, { force: true });
    manifest.add({ path, removed: true });
  }
  const { take, filename } = await home.writer.inPlace(async () =>
    copyAudio(spill, home, row, sha256, await freeNumbers(home)),
  );
  const now = home.data.recordings.find((other) => idOf(other) === idOf(row));
  if (now) await home.receive([home.changed(now, { take, filename, [ELSEWHERE]: undefined })]);
}

async function hasAudioOf(home: Session, spill: Session, row: Take): Promise<boolean> {
  const sha256 = await audioHash(spill, row);
  return !sha256 || audioWritten(home, row).some((entry) => entry.sha256 === sha256);
}

/** Whether each file of audio in the spill belongs to a take that was deleted, or has been copied home. */
async function isHeldBy(home: Session, spill: Session): Promise<boolean> {
  const { recordings, tombstones } = home.data;
  const listed = new Map(recordings.filter((row) => !row[ELSEWHERE]).map((row) => [idOf(row), row]));
  const names = new Set(spill.data.recordings.map(({ filename }) => filename));
  if (!home.isOnDisk || (await namesIn(join(spill.dir, 'recordings'))).some((name) => !names.has(name)))
    return false;
  for (const row of spill.data.recordings) {
    const own = listed.get(idOf(row));
    const isSafe = own
      ? own.audio_removed || (await hasAudioOf(home, spill, row))
      : isDeletedBy(row, tombstones?.[idOf(row)]);
    if (!isSafe) return false;
  }
  return true;
}

async function removeSpill(spill: Session): Promise<void> {
  spill.isDiscarded = true;
  await rm(spill.dir, { recursive: true, force: true });
  await rmdir(dirname(spill.dir)).catch(() => {});
}

/** In a folder that all users share, someone else may have made one of that name. */
async function isPrivate(root: string): Promise<boolean> {
  const found = await lstat(root).catch(() => undefined);
  return Boolean(found?.isDirectory()) && found?.uid === (process.getuid?.() ?? found?.uid);
}
