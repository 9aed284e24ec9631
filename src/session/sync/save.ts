import { access, constants, cp, rename, rm, rmdir } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { expandPath } from '../../config/places.ts';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { EarshotError, errnoOf, reasonOf } from '../../support/errors.ts';
import { exists, makeFolder, namesIn } from '../../support/files.ts';
import { DELETED, RECORDS, savedFolderName } from '../layout.ts';
import { rememberRoots } from '../library/roots.ts';
import { sessionIdIn } from '../store/locate.ts';
import { machineId } from '../store/machine.ts';
import type { Session } from '../store/session.ts';
import { ELSEWHERE } from '../types.ts';
import { findSavedCopy } from './saved-copy.ts';
import { syncWith, withSavedFolder } from './sync.ts';

export interface SaveRequest {
  /** Undefined keeps the title. */
  readonly title?: string;
  /** The folder to save into. Undefined is where the session was saved before, or else the default. */
  readonly to?: string;
}

/** Saves a session. It has one saved folder however often it is saved: a new title or place moves it. */
export function saveSession(
  session: Session,
  settings: Settings,
  request: SaveRequest = {},
): Promise<{ location: string; warnings: string[] }> {
  return withSavedFolder(session, async () => {
    const title = request.title === undefined ? session.data.title : request.title.trim() || null;
    // The only copy must be whole where it is, before it is called saved.
    await (session.isSavedFolder ? session.flush() : session.flush().catch(() => {}));
    const away = session.isSavedFolder && session.data.recordings.find((row) => row[ELSEWHERE]);
    if (away)
      throw new EarshotError(
        `Take ${away.take} is still in ${away[ELSEWHERE]}. Save again once it has its text, and there is room.`,
      );
    const before = session.isSavedFolder ? session.dir : await findSavedCopy(session.data);
    const parent = request.to
      ? expandPath(request.to)
      : before
        ? dirname(before)
        : sessionFolders(settings).saved;
    // The only copy cannot move while its files are in use. A new title then leaves its folder's name.
    const inUse =
      session.isSavedFolder &&
      session.data.recordings.some(({ status }) => status === 'recording' || status === 'queued');
    if (inUse && parent !== dirname(session.dir)) {
      throw new EarshotError(
        'The session cannot move while a take is recorded or queued. Save it there afterwards.',
      );
    }
    const wanted = join(parent, savedFolderName({ ...session.data, title }));
    // A name that the user gave the folder stays, unless they ask for another title.
    // So does one that another machine writes to, or a sync tool might split the session.
    const stays =
      before &&
      dirname(before) === parent &&
      (inUse || title === session.data.title || (await isShared(before)));
    const location = stays ? before : await freePlace(session, wanted, before);
    try {
      if (!before) await removeFalseStarts(session, parent).then(() => makeFolder(location));
      else if (before !== location) await move(before, location);
      await access(location, constants.W_OK);
    } catch (error) {
      throw new EarshotError(`Cannot save into ${parent}: ${reasonOf(error)}. Choose another folder.`);
    }
    await rememberRoots(parent).catch(() => {});
    if (session.isSavedFolder) {
      session.dir = location;
      await session.rename(title ?? '');
      return { location, warnings: [] };
    }
    // A full scratch disk is the best reason to save elsewhere, so it must not stop the copy.
    void session.rename(title ?? '');
    await session.update({ save_location: location }).catch(() => {});
    const warnings = await syncWith(session, location, settings['sessions.save_format']);
    return { location, warnings: [...warnings, ...session.news.splice(0)] };
  });
}

async function isShared(dir: string): Promise<boolean> {
  return (await namesIn(join(dir, RECORDS))).some(
    (name) => name.startsWith('manifest-') && !name.includes(machineId()),
  );
}

/** Two sessions may begin in the same second. */
async function freePlace(session: Session, wanted: string, before: string | undefined): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    const place = attempt === 1 ? wanted : `${wanted}_${attempt}`;
    if (place === before || !(await exists(place))) return place;
    const isVacant =
      [undefined, session.data.session_id].includes(await sessionIdIn(place)) &&
      !(await exists(join(place, DELETED)));
    if (!before && isVacant) return place;
  }
}

/** A first save that was cut off leaves an empty folder that nothing refers to. */
async function removeFalseStarts({ data }: Session, parent: string): Promise<void> {
  const untitled = savedFolderName({ ...data, title: null });
  for (const name of await namesIn(parent))
    if (name.startsWith(untitled)) await rmdir(join(parent, name)).catch(() => {});
}

async function move(from: string, to: string): Promise<void> {
  await makeFolder(dirname(to));
  try {
    await rename(from, to);
  } catch (error) {
    if (errnoOf(error) !== 'EXDEV') throw error;
    await cp(from, to, { recursive: true, preserveTimestamps: true }).catch(async (failure) => {
      await rm(to, { recursive: true, force: true });
      throw failure;
    });
    await rm(from, { recursive: true }).catch(() => {});
  }
}
