// A take whose own folder is gone or full goes to another folder of the same session, and comes home later.
import { lstat, mkdir, rm, rmdir, statfs } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { exists, makeFolder, namesIn, PRIVATE_FOLDER } from '../../support/files.ts';
import { fileSafe, idOf, SCRATCH_NAME, sessionFile } from '../layout.ts';
import { spillRoots } from '../library/roots.ts';
import { isDeletedBy } from '../store/merge.ts';
import { Session } from '../store/session.ts';
import { ELSEWHERE, type Take } from '../types.ts';
import { copyAudio, freeNumbers, pull } from './pull.ts';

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
      const { take, filename } = await copyAudio(spill, session, row, await freeNumbers(session), {});
      const now = session.data.recordings.find((other) => idOf(other) === idOf(row)) as Take;
      if (now) await session.receive([session.changed(now, { take, filename, [ELSEWHERE]: undefined })]);
    }
    if (
      rowsHere().length > 0 ||
      !isHeldBy(session, spill) ||
      (await namesIn(join(dir, 'recordings'))).length > spill.data.recordings.length
    )
      continue;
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
  await pull(spill, home);
  if (isHeldBy(home, spill)) await removeSpill(spill);
}

function isHeldBy({ data, isOnDisk }: Session, spill: Session): boolean {
  const home = new Set(data.recordings.filter((row) => !row[ELSEWHERE]).map(idOf));
  return (
    isOnDisk &&
    spill.data.recordings.every(
      (row) => home.has(idOf(row)) || isDeletedBy(row, data.tombstones?.[idOf(row)]),
    )
  );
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
