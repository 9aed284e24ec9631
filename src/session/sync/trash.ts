// Deleted and pruned sessions wait here. Only files that Earshot wrote are moved in.

import { randomBytes } from 'node:crypto';
import { readFile, rename, rm, rmdir, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { places } from '../../config/places.ts';
import type { Settings } from '../../config/schema.ts';
import { eachAtOnce } from '../../support/coalesce.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import {
  exists,
  filesUnder,
  isDraft,
  makeFolder,
  namesIn,
  PRIVATE_FILE,
  writeJson,
} from '../../support/files.ts';
import { isoTime } from '../../support/time.ts';
import { DELETED, RECORDS, SCRATCH_NAME, takeNumberOf, UNDO } from '../layout.ts';
import { rememberRoots, rootsOf } from '../library/roots.ts';
import { forgetRemovedWords } from '../search/forget.ts';
import { forgetUndo } from '../store/deletion.ts';
import { Folder } from '../store/folder.ts';
import { isRecordCopy } from '../store/records.ts';
import { sealTakes } from '../store/seal.ts';
import { Session } from '../store/session.ts';
import { logRemoval } from './removal-log.ts';

export const TRASH_DAYS = 30;
const DAY_MS = 86_400_000;
const LABEL = 'trashed.json';

export type TrashReason = 'deleted' | 'discarded' | 'pruned';

/** One folder of a session, in the trash. */
export interface Trashed {
  readonly id: string;
  readonly title: string | null;
  readonly created_at: string;
  readonly takes: number;
  readonly reason: TrashReason;
  readonly deleted_at: string;
  /** Where it was, and where it is. */
  readonly from: string;
  readonly dir: string;
}

const ownTrash = () => join(dirname(places().state), 'trash');
const trashBeside = (root: string) => join(root, '.earshot-trash');

/** Gives the user's own files, which stay where they are. A session with nothing to bring back is removed at once. */
export async function trashSession(dir: string, reason: TrashReason): Promise<string[]> {
  try {
    const session = await Session.open(dir).catch(() => undefined);
    if (session)
      await session
        .flush()
        .then(() => sealTakes(session))
        .then(() => forgetUndo(session))
        .catch(() => {});
    const paths = await filesUnder(dir);
    const stamps = await stampsOf(dir, paths);
    // A damaged record may hold what the user typed, and no saved copy has it.
    const removable =
      reason === 'pruned' ? paths.filter((path) => !path.startsWith('session.json.damaged')) : paths;
    const ours = await ownFiles(session?.writer.folder ?? (await unreadableFolder(dir)), removable);
    const {
      session_id: id = basename(dir),
      title = null,
      created_at = '',
      recordings = [],
    } = session?.data ?? {};
    const isEmpty =
      session && recordings.length === 0 && !ours.some((path) => path.startsWith('recordings/'));
    const target = join(
      await trashFor(dir),
      `${basename(dir).slice(0, 100)}.${randomBytes(4).toString('hex')}`,
    );
    await makeFolder(target);
    // On a full disk the label may not fit. The session is then known by its own files.
    await writeJson(join(target, LABEL), {
      id,
      title,
      created_at,
      takes: recordings.length,
      reason,
      deleted_at: isoTime(),
      from: dir,
    }).catch(() => {});
    await moveFiles(dir, join(target, 'files'), ours);
    // What the user changed since it was looked at is theirs after all.
    const after = await stampsOf(join(target, 'files'), ours);
    const changed = ours.filter((path) => !isRecord(path) && after.get(path) !== stamps.get(path));
    await moveFiles(join(target, 'files'), dir, changed);
    const moved = new Set(ours);
    const left = [...paths.filter((path) => !moved.has(path) && path !== DELETED), ...changed];
    if (left.length > 0) await writeFile(join(dir, DELETED), '', { mode: PRIVATE_FILE }).catch(() => {});
    else await rm(join(dir, DELETED), { force: true });
    await removeEmptyFolders(dir);
    if (isEmpty) await destroy(target);
    else await logRemoval(`${dir}: ${reason}, and in the trash for ${TRASH_DAYS} days`);
    if (!isEmpty) void forgetRemovedWords();
    return left.map((path) => join(dir, path));
  } catch (error) {
    throw new EarshotError(`Cannot delete ${dir}: ${reasonOf(error)}.`);
  }
}

/** Newest first. */
export async function listTrash(settings: Settings): Promise<Trashed[]> {
  const found: Trashed[] = [];
  for (const trash of [ownTrash(), ...(await rootsOf(settings)).map(trashBeside)]) {
    for (const name of await namesIn(trash)) {
      const dir = join(trash, name);
      if (!/\.[0-9a-f]{8}$/.test(name)) continue;
      const label = await readFile(join(dir, LABEL), 'utf8')
        .then(JSON.parse)
        .catch(() => undefined);
      const old = name.slice(0, -9);
      const guess = {
        id: old,
        title: null,
        created_at: '',
        takes: 0,
        reason: 'deleted',
        deleted_at: isoTime((await stat(dir)).mtime),
      };
      // A trash beside the sessions may be shared with a machine that has them at another path.
      const isForeign = trash !== ownTrash() && !String(label?.from).startsWith(dirname(trash));
      const from =
        !label || isForeign
          ? join(
              trash === ownTrash()
                ? SCRATCH_NAME.test(old)
                  ? places().scratch
                  : places().saved
                : dirname(trash),
              old,
            )
          : label.from;
      found.push({ ...guess, ...label, from, dir });
    }
  }
  return found.sort((a, b) => Date.parse(b.deleted_at) - Date.parse(a.deleted_at));
}

/** The folders of its session that went with it: a scratch one and a saved one. */
export function togetherWith(one: Trashed, all: readonly Trashed[]): Trashed[] {
  const twins = all.filter(({ id, reason }) => id === one.id && reason === one.reason);
  return twins.filter((twin) => twins.find(({ from }) => from === twin.from) === twin);
}

/** Gives its folder. */
export async function restoreSession({ dir, from }: Trashed): Promise<string> {
  const files = await filesUnder(join(dir, 'files'));
  const isTaken = async (place: string) =>
    (await Promise.all(files.map((path) => exists(join(place, path))))).includes(true);
  let place = from;
  for (let number = 2; await isTaken(place); number++) place = `${from}_${number}`;
  await moveFiles(join(dir, 'files'), place, files).catch((error) => {
    throw new EarshotError(`Cannot restore ${place}: ${reasonOf(error)}.`);
  });
  await rm(join(place, DELETED), { force: true });
  await destroy(dir);
  // Or it would be pruned again at once.
  const session = await Session.open(place).catch(() => undefined);
  if (session && !session.isSavedFolder) await session.update({ used_at: isoTime() }).catch(() => {});
  return place;
}

/** Destroys what passes the test, and gives it. */
export async function emptyTrash(
  settings: Settings,
  isDue: (one: Trashed) => boolean | Promise<boolean> = () => true,
): Promise<Trashed[]> {
  const gone: Trashed[] = [];
  for (const one of await listTrash(settings)) {
    if (!(await isDue(one))) continue;
    await destroy(one.dir);
    await logRemoval(`${one.from}: from the trash, for good`);
    gone.push(one);
  }
  return gone;
}

export const isExpired = ({ deleted_at }: Trashed, nowMs = Date.now()) =>
  nowMs - Date.parse(deleted_at) > TRASH_DAYS * DAY_MS;

const isRecord = (path: string) =>
  [RECORDS, UNDO, '.prune-warning'].includes(path.replace(/\/.*/, '')) ||
  /^session\.json(\.damaged.*)?$/.test(path);

async function stampsOf(dir: string, paths: readonly string[]): Promise<Map<string, string>> {
  const stamps = new Map<string, string>();
  await eachAtOnce(paths, 16, async (path) => {
    const found = await stat(join(dir, path)).catch(() => undefined);
    stamps.set(path, `${found?.size} ${found?.mtimeMs}`);
  });
  return stamps;
}

async function ownFiles(folder: Folder, paths: readonly string[]): Promise<string[]> {
  const ours: string[] = [];
  for (const path of paths) {
    const isCopyOfTheUsers = folder.manifest.at(path).some(({ of }) => of === 'user');
    if (
      isRecord(path) ||
      isDraft(basename(path)) ||
      (isRecordCopy(path) && /conflict/i.test(path)) ||
      (!isCopyOfTheUsers && (await folder.owns(path)))
    )
      ours.push(path);
  }
  // With its record still there, a folder whose move was cut off is still listed.
  const isLast = (path: string) => Number(path === 'session.json') + Number(path.startsWith(RECORDS)) * 2;
  return ours.sort((a, b) => isLast(a) - isLast(b));
}

/** With no record to compare a file with, and no manifest, only its name tells. */
async function unreadableFolder(dir: string): Promise<Folder> {
  const isNamedByUs = (path: string) =>
    /^(transcript|note)\.md$/.test(path) ||
    takeNumberOf(path.replace(/^(recordings|transcriptions)\//, '')) !== undefined;
  const folder: Folder = new Folder(dir, {
    isAsExpected: async (path) => folder.manifest.isEmpty && isNamedByUs(path),
  });
  await folder.manifest.load();
  return folder;
}

/** On the session's own disk, so that the move takes no time and no room. */
async function trashFor(dir: string): Promise<string> {
  await makeFolder(dirname(ownTrash()));
  const probe = join(dir, `.probe.${randomBytes(4).toString('hex')}.draft`);
  const moved = join(dirname(ownTrash()), basename(probe));
  // Two mounts of one device have the same number, and still refuse a rename.
  const isNear = await writeFile(probe, '')
    .then(() => rename(probe, moved))
    .then(
      () => true,
      () => false,
    );
  await Promise.all([probe, moved].map((path) => rm(path, { force: true }).catch(() => {})));
  if (isNear) return ownTrash();
  await rememberRoots(dirname(dir)).catch(() => {});
  return trashBeside(dirname(dir));
}

async function moveFiles(from: string, to: string, paths: readonly string[]): Promise<void> {
  for (const folder of new Set(paths.map(dirname))) await makeFolder(join(to, folder));
  for (const path of paths) await rename(join(from, path), join(to, path));
}

async function removeEmptyFolders(dir: string): Promise<void> {
  for (const part of ['recordings', 'transcriptions', RECORDS, UNDO, ''])
    await rmdir(join(dir, part)).catch(() => {});
}

async function destroy(dir: string): Promise<void> {
  await rm(dir, { recursive: true, force: true });
  await rmdir(dirname(dir)).catch(() => {});
}
