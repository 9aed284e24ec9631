import { realpath, stat } from 'node:fs/promises';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { places } from '../config/places.ts';
import { type Settings, sessionFolders } from '../config/schema.ts';
import { listImportedFiles } from '../ingest/imported.ts';
import { audioFile } from '../session/layout.ts';
import { foldersOf, type LibrarySession, openLibrary } from '../session/library/library.ts';
import type { Take } from '../session/types.ts';
import type { Named } from './events.ts';
import { HttpError } from './http-error.ts';

export interface LibraryTake extends Named {
  readonly session: LibrarySession;
  readonly take: Take;
}

/** The name needs no escaping in a URL, and stays the same when the session is saved or renamed. */
export function named(session: string, file: string): Named {
  return { file, name: `${session}_${basename(file)}` };
}

/** Newest first. */
export async function libraryTakes(settings: Settings): Promise<LibraryTake[]> {
  return takesOf((await openLibrary(settings)).sessions);
}

/**
 * The real path of the audio that a client means: a take's name, a path in the library, or a bare file name.
 * What lies outside the library gets the same answer as what does not exist.
 */
export async function locate(wanted: string, settings: Settings): Promise<string> {
  const { sessions } = await openLibrary(settings);
  const { scratch, saved } = sessionFolders(settings);
  const { raw } = places();
  const sessionDirs = sessions.flatMap(foldersOf);
  const candidates = /[\\/]/.test(wanted)
    ? [scratch, saved, raw].map((root) => resolve(root, wanted))
    : await byName(wanted, takesOf(sessions));
  for (const path of candidates) {
    // The folder of saved sessions may be the whole home, so only sessions count, not what lies beside them.
    const owner = sessionDirs.find((dir) => isInside(path, join(dir, 'recordings')));
    if (!owner && !isInside(path, raw)) continue;
    const real = await realpath(path).catch(() => undefined);
    if (real && (await staysInside(real, owner, raw)) && (await stat(real)).isFile()) return real;
  }
  throw new HttpError(
    404,
    `The library has no audio "${wanted.slice(0, 200)}". /captures and /recordings list what it has.`,
  );
}

function takesOf(sessions: readonly LibrarySession[]): LibraryTake[] {
  return sessions.flatMap((session) =>
    session.takes
      .toReversed()
      .map((take) => ({ ...named(session.id, audioFile(session.dir, take)), session, take })),
  );
}

async function byName(wanted: string, takes: readonly LibraryTake[]): Promise<string[]> {
  // A saved copy may be in another format than the take that was announced.
  const stem = (name: string) => name.replace(/\.\w+$/, '');
  const take =
    takes.find(({ name }) => stem(name) === stem(wanted)) ??
    takes.find(({ file }) => basename(file) === wanted);
  if (take) return [take.file];
  return (await listImportedFiles()).filter(({ name }) => name === wanted).map(({ path }) => path);
}

/** The library's own folders may be links. A link within them may lead only to the same session or an original. */
async function staysInside(real: string, sessionDir: string | undefined, raw: string): Promise<boolean> {
  if (isInside(real, await realpath(raw).catch(() => raw))) return true;
  if (!sessionDir) return false;
  return isInside(real, join(await realpath(dirname(sessionDir)), basename(sessionDir), 'recordings'));
}

function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path);
  return way !== '' && way.split(sep)[0] !== '..' && !isAbsolute(way);
}
