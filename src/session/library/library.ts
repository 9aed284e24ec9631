import { existsSync, readdirSync, statSync } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename, join } from 'node:path';
import type { Settings } from '../../config/schema.ts';
import { errnoOf, messageOf, reasonOf } from '../../support/errors.ts';
import { DELETED, RECORDS, SCRATCH_NAME, sessionFile } from '../layout.ts';
import { isConflictCopy } from '../store/corrections.ts';
import { hasManagedAudio, SESSION_NAME, sessionFoldersIn } from '../store/locate.ts';
import { readSession } from '../store/read.ts';
import { isRecordCopy, JOURNAL_FROM_BYTES } from '../store/records.ts';
import { isSessionData } from '../store/validate.ts';
import { spiltFolders } from '../sync/spill.ts';
import type { SessionData, Take } from '../types.ts';
import { withCorrections } from './corrected.ts';
import { lengthOf, withLengths } from './length.ts';
import { breather, readQuickly } from './read-quickly.ts';
import { rootsOf } from './roots.ts';
import { mergeTwins } from './twins.ts';

/** `omega-13` sessions are only ever read. An `unreadable` one has a `problem` and no takes. */
export type SessionState = 'scratch' | 'saved' | 'omega-13' | 'unreadable';

/** A row of the library. A saved session and its scratch twin are one row. */
export interface LibrarySession {
  readonly id: string;
  /** The folder that `takes` describes: the scratch one while it lasts. A take that only a twin has says so itself. */
  readonly dir: string;
  readonly saved_dir: string | null;
  /** Further saved folders, where a sync tool has split it. */
  readonly parts?: readonly string[];
  readonly title: string | null;
  readonly created_at: string;
  /** Audio that takes share counts once. */
  readonly duration_seconds: number;
  readonly state: SessionState;
  readonly problem: string | null;
  readonly takes: readonly Take[];
  /** What it takes to merge it with its twin. One that was rebuilt from its files has none. */
  readonly versions?: Pick<SessionData, 'tombstones' | 'title_revision'>;
}

export interface Listing {
  /** Newest first. */
  readonly sessions: readonly LibrarySession[];
  /** Folders that could not be listed. */
  readonly problems: readonly string[];
}

/** By folder. A session is read again whenever its `session.json` has changed. */
const remembered = new Map<string, { readonly stamp: string; readonly session: LibrarySession }>();

/** Every session, scratch and saved. Calling it again is cheap, and keeps the `takes` that did not change. */
export async function openLibrary(settings: Settings): Promise<Listing> {
  const problems: string[] = [];
  const dirs = await libraryFolders(settings, problems);
  const found: LibrarySession[] = [];
  const breathe = breather();
  for (const dir of dirs) {
    const session = await sessionAt(dir);
    if (session) found.push(session);
    await breathe();
  }
  return { sessions: newestFirst(mergeTwins(found)), problems };
}

/** Every folder that may hold a session. Those that cannot be listed are added to `problems`. */
export async function libraryFolders(settings: Settings, problems: string[]): Promise<string[]> {
  return [...(await foldersIn(await rootsOf(settings), problems)), ...(await spiltFolders(settings))];
}

/** Its scratch folder, its saved one, and any that a sync tool has split off. */
export function foldersOf({ dir, saved_dir, parts = [] }: LibrarySession): string[] {
  return [...new Set([dir, saved_dir ?? dir, ...parts])];
}

export function newestFirst<Row extends Pick<LibrarySession, 'created_at' | 'dir'>>(
  rows: readonly Row[],
): Row[] {
  return rows
    .map((row) => ({ row, time: Date.parse(row.created_at) || 0 }))
    .sort((a, b) => b.time - a.time || (a.row.dir < b.row.dir ? 1 : -1))
    .map(({ row }) => row);
}

/** The session in one folder, in the library or not. Undefined when the folder holds none. */
export async function sessionAt(dir: string): Promise<LibrarySession | undefined> {
  const session = await recordedAt(dir);
  if (!session || session.state === 'omega-13') return session;
  const takes = await withCorrections(dir, session.takes);
  return takes === session.takes ? session : { ...session, takes };
}

async function recordedAt(dir: string): Promise<LibrarySession | undefined> {
  const { stamp, isAlone } = stampOf(dir);
  const named = SESSION_NAME.exec(basename(dir));
  if (!stamp && (!(named || hasManagedAudio(dir)) || existsSync(join(dir, DELETED)))) return undefined;
  const known = remembered.get(dir);
  if (isAlone && known?.stamp === stamp) return known.session;
  try {
    if (stamp && hasContestedAudio(dir)) await putFilesInPlace(dir);
    const whole = isAlone ? readQuickly(sessionFile(dir), isSessionData) : undefined;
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
      versions: rebuilt ? undefined : { tombstones: data.tombstones, title_revision: data.title_revision },
    };
    if (!rebuilt && isAlone) remembered.set(dir, { stamp, session });
    return session;
  } catch (error) {
    return unreadable(dir, named, messageOf(error));
  }
}

/** Two files had one name, and a sync tool has renamed one. */
function hasContestedAudio(dir: string): boolean {
  return (
    !SCRATCH_NAME.test(basename(dir)) &&
    hasManagedAudio(dir) &&
    readdirSync(join(dir, 'recordings')).some(isConflictCopy)
  );
}

/** Until a write has done that, a row may name another take's audio. */
async function putFilesInPlace(dir: string): Promise<void> {
  const { Session } = await import('../store/session.ts');
  await Session.open(dir)
    .then((session) => session.flush())
    .catch(() => {});
}

/** The stamp is empty when there is no `session.json`. `isAlone` when no journal or conflict copy can add to it. */
function stampOf(dir: string): { stamp: string; isAlone: boolean } {
  try {
    const file = statSync(sessionFile(dir));
    const hasJournal =
      file.size >= JOURNAL_FROM_BYTES &&
      existsSync(join(dir, RECORDS)) &&
      readdirSync(join(dir, RECORDS)).some((name) => name.startsWith('journal-'));
    const isAlone = file.isFile() && !hasJournal && !readdirSync(dir).some(isRecordCopy);
    return { stamp: file.isFile() ? `${file.ino} ${file.size} ${file.ctimeMs}` : '', isAlone };
  } catch {
    return { stamp: '', isAlone: false };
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
      // One root may lie inside another.
      const dirs = (await sessionFoldersIn(parent)).filter(
        (dir) => !seen.has(real + dir.slice(parent.length)),
      );
      for (const dir of dirs) seen.add(real + dir.slice(parent.length));
      lists.push(dirs);
    } catch (error) {
      if (errnoOf(error) !== 'ENOENT')
        problems.push(`Cannot list the sessions in ${parent}: ${reasonOf(error)}.`);
    }
  }
  return lists.flat();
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
