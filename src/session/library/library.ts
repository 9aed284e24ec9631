import { statSync } from 'node:fs';
import { readdir, realpath } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { errnoOf, messageOf, reasonOf } from '../../support/errors.ts';
import { SCRATCH_NAME, sessionFile } from '../layout.ts';
import { lengthOf, withLengths } from './length.ts';
import { readSession } from '../store/read.ts';
import { breather, readQuickly } from './read-quickly.ts';
import { savedFolders } from './roots.ts';
import type { Take } from '../types.ts';
import { isSessionData } from '../store/validate.ts';

/** `omega-13` sessions are only ever read. An `unreadable` one has a `problem` and no takes. */
export type SessionState = 'scratch' | 'saved' | 'omega-13' | 'unreadable';

/** A row of the library. A saved session and its scratch twin are one row. */
export interface LibrarySession {
  readonly id: string;
  /** The folder that `takes` describes: the scratch one while it lasts, since the saved copy follows it. */
  readonly dir: string;
  readonly saved_dir: string | null;
  readonly title: string | null;
  readonly created_at: string;
  /** Audio that takes share counts once. */
  readonly duration_seconds: number;
  readonly state: SessionState;
  readonly problem: string | null;
  readonly takes: readonly Take[];
}

export interface Listing {
  /** Newest first. */
  readonly sessions: readonly LibrarySession[];
  /** Folders that could not be listed. */
  readonly problems: readonly string[];
}

const SESSION_NAME = /^(?:earshot_|omega13_)?session_(\d{4})-?(\d\d)-?(\d\d)_(\d\d)-?(\d\d)-?(\d\d)/;

/** By folder. There is no index on disk: a session is read again whenever its `session.json` has changed. */
const remembered = new Map<string, { readonly stamp: string; readonly session: LibrarySession }>();

/** Every session, scratch and saved. Calling it again is cheap, and keeps the `takes` that did not change. */
export async function openLibrary(settings: Settings): Promise<Listing> {
  const { scratch, saved } = sessionFolders(settings);
  const problems: string[] = [];
  const dirs = await foldersIn([scratch, saved, ...(await savedFolders(settings))], problems);
  const found: LibrarySession[] = [];
  const breathe = breather();
  for (const dir of dirs) {
    const session = await sessionAt(dir);
    if (session) found.push(session);
    await breathe();
  }
  const rows = mergeTwins(found).map((session) => ({ session, time: Date.parse(session.created_at) || 0 }));
  rows.sort((a, b) => b.time - a.time || (a.session.dir < b.session.dir ? 1 : -1));
  return { sessions: rows.map(({ session }) => session), problems };
}

/** The session in one folder, in the library or not. Undefined when the folder holds none. */
export async function sessionAt(dir: string): Promise<LibrarySession | undefined> {
  const stamp = stampOf(sessionFile(dir));
  const named = SESSION_NAME.exec(basename(dir));
  if (!stamp && !named) return undefined;
  const known = remembered.get(dir);
  if (known?.stamp === stamp) return known.session;
  try {
    const whole = stamp ? readQuickly(sessionFile(dir), isSessionData) : undefined;
    const { data, origin, rebuilt } = whole
      ? { data: whole, origin: 'earshot', rebuilt: false }
      : await readSession(dir);
    // Other programs write files called session.json too.
    if (rebuilt && !named && data.recordings.length === 0) return undefined;
    const isScratch = SCRATCH_NAME.test(basename(dir));
    const takes = origin === 'omega-13' ? await withLengths(dir, data.recordings) : data.recordings;
    const session: LibrarySession = {
      id: data.session_id,
      dir,
      saved_dir: isScratch ? data.save_location : dir,
      title: data.title || null,
      created_at: data.created_at,
      duration_seconds: lengthOf(takes),
      state: origin === 'omega-13' ? origin : isScratch ? 'scratch' : 'saved',
      problem: null,
      takes,
    };
    if (!rebuilt) remembered.set(dir, { stamp, session });
    return session;
  } catch (error) {
    return unreadable(dir, named, messageOf(error));
  }
}

/** Empty when there is no such file. */
function stampOf(path: string): string {
  try {
    const file = statSync(path);
    return file.isFile() ? `${file.ino} ${file.size} ${file.ctimeMs}` : '';
  } catch {
    return '';
  }
}

async function foldersIn(parents: readonly string[], problems: string[]): Promise<string[]> {
  const seen = new Set<string>();
  const lists: string[][] = [];
  for (const parent of new Set(parents)) {
    try {
      const real = await realpath(parent);
      if (seen.has(real)) continue;
      seen.add(real);
      const entries = await readdir(parent, { withFileTypes: true });
      const folders = entries.filter((entry) => !entry.isFile() && !entry.name.startsWith('.'));
      lists.push(folders.map(({ name }) => join(parent, name)));
    } catch (error) {
      if (errnoOf(error) !== 'ENOENT')
        problems.push(`Cannot list the sessions in ${parent}: ${reasonOf(error)}.`);
    }
  }
  return lists.flat();
}

/** A scratch session counts as saved only while its copy is there. */
function mergeTwins(found: readonly LibrarySession[]): LibrarySession[] {
  const copies = new Set(found.filter(({ dir, saved_dir }) => dir === saved_dir));
  const byDir = new Map([...copies].map((copy) => [copy.dir, copy]));
  const byId = new Map([...copies].map((copy) => [copy.id, copy]));
  const others = found.filter((session) => !copies.has(session));
  const merged = others.map((session): LibrarySession => {
    const recorded = byDir.get(session.saved_dir ?? '');
    const twin = recorded?.id === session.id ? recorded : byId.get(session.id);
    if (!twin || !copies.delete(twin)) return { ...session, saved_dir: null };
    // A scratch folder that was damaged or cleaned out must not hide a whole copy.
    if (session.state !== 'scratch' || (session.takes.length === 0 && twin.takes.length > 0)) return twin;
    return { ...session, saved_dir: twin.dir, state: 'saved' };
  });
  return [...merged, ...copies];
}

function unreadable(dir: string, named: RegExpExecArray | null, problem: string): LibrarySession {
  return {
    id: basename(dir),
    dir,
    saved_dir: null,
    title: null,
    created_at: named ? `${named.slice(1, 4).join('-')}T${named.slice(4).join(':')}` : '',
    duration_seconds: 0,
    state: 'unreadable',
    problem,
    takes: [],
  };
}
