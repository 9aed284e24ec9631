import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { places } from '../../config/places.ts';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { locate } from '../../session/store/locate.ts';
import { readSession } from '../../session/store/read.ts';
import type { Session } from '../../session/store/session.ts';
import { type ScratchSession, scratchSessions } from '../../session/sync/prune.ts';
import { makeFolder, readText, writeAtomic } from '../../support/files.ts';

// What one engine leaves for the next about its sessions. A failure to write these stops nothing.

const fileOf = (name: string) => join(dirname(places().scratch), name);
/** Names the live session while an engine runs. Found at the start, it means that the last one was killed. */
const LIVE = 'live-session';
/** Saved folders that were lately live, and so may hold queued takes. */
const OPENED = 'opened-sessions.txt';
const MAX_OPENED = 50;

/** A line of either file: the folder, and after a tab the id, by which a saved one is found if it has moved. */
interface Bookmark {
  readonly dir: string;
  readonly id?: string;
}

export async function crashedSessionDir(): Promise<string | undefined> {
  const [live] = await bookmarksIn(LIVE);
  return live && follow(live);
}

export async function bookmarkLive(session: Session): Promise<void> {
  await write(LIVE, [bookmarkOf(session)]);
  await bookmarkOpened(session);
}

export async function bookmarkOpened(session: Session): Promise<void> {
  if (!session.isSavedFolder) return;
  const bookmark = bookmarkOf(session);
  const others = (await bookmarksIn(OPENED)).filter(
    ({ dir, id }) => dir !== bookmark.dir && id !== bookmark.id,
  );
  await write(OPENED, [...others.slice(1 - MAX_OPENED), bookmark]);
}

export function clearLive(): Promise<void> {
  return rm(fileOf(LIVE), { force: true }).catch(() => {});
}

/** Every session that an engine may have left work in. One whose folder is not where it was is left to `find`. */
export async function* workedSessions(settings: Settings, find = locate): AsyncGenerator<ScratchSession> {
  yield* scratchSessions(sessionFolders(settings).scratch);
  for (const bookmark of await bookmarksIn(OPENED)) {
    const dir = await follow(bookmark, find);
    const session = dir && (await readSession(dir).catch(() => undefined));
    if (session) yield { ...session, dir };
  }
}

const follow = async ({ dir, id }: Bookmark, find = locate) => (id ? find(id, dir) : dir);

const bookmarkOf = ({ dir, data, isSavedFolder }: Session): Bookmark =>
  isSavedFolder ? { dir, id: data.session_id } : { dir };

async function bookmarksIn(name: string): Promise<Bookmark[]> {
  const lines = (await readText(fileOf(name)).catch(() => undefined))?.split(/\r?\n/).filter(Boolean) ?? [];
  return lines.map((line) => {
    const [, dir = line, id] = /^(.*)\t([^\t/]+)$/.exec(line) ?? [];
    return { dir, id };
  });
}

function write(name: string, bookmarks: readonly Bookmark[]): Promise<void> {
  const text = bookmarks.map(({ dir, id }) => (id ? `${dir}\t${id}` : dir)).join('\n');
  return makeFolder(dirname(fileOf(name)))
    .then(() => writeAtomic(fileOf(name), text))
    .catch(() => {});
}
