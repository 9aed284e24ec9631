import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { Session } from '../store/session.ts';
import { type SaveRequest, saveSession } from '../sync/save.ts';
import { trashSession } from '../sync/trash.ts';
import { ELSEWHERE } from '../types.ts';
import { foldersOf, type LibrarySession, sessionAt } from './library.ts';

/** A folder cannot move under the engine, so these changes need to know what it is writing. */
export interface Managing {
  readonly settings: Settings;
  /** The id of the engine's session, if an engine is running. */
  readonly live: string | undefined;
}

/** Gives the session a title, and its saved folder the name to match. An empty title removes it. */
export async function renameSession(row: LibrarySession, title: string, managing: Managing): Promise<void> {
  if (row.saved_dir) await saveFromLibrary(row, { title }, managing);
  else await (await openIdle(row, managing)).rename(title);
}

/** Saves a scratch session, or moves a saved one. */
export async function saveFromLibrary(row: LibrarySession, request: SaveRequest, managing: Managing) {
  const session = await openIdle(row, managing);
  // The user may have moved or renamed the saved folder by hand.
  if (row.saved_dir && row.saved_dir !== session.data.save_location) {
    await session.update({ save_location: row.saved_dir });
  }
  return saveSession(session, managing.settings, request);
}

/** Moves the scratch folder and the saved one to the trash. Gives the user's own files, which stay. */
export async function deleteSession(row: LibrarySession, managing: Managing): Promise<string[]> {
  checkChangeable({ ...row, problem: null }, managing);
  const left: string[] = [];
  for (const dir of new Set([...foldersOf(row), ...row.takes.flatMap((take) => take[ELSEWHERE] ?? [])])) {
    if ((await sessionAt(dir))?.id === row.id) left.push(...(await trashSession(dir, 'deleted')));
  }
  return left;
}

async function openIdle(row: LibrarySession, managing: Managing): Promise<Session> {
  checkChangeable(row, managing);
  const session = await Session.open(row.dir);
  if (managing.live && session.data.recordings.some(({ status }) => status === 'queued')) {
    throw new EarshotError(
      'The engine is still transcribing this session. Try again when its text is there.',
    );
  }
  return session;
}

function checkChangeable({ id, dir, state, problem }: LibrarySession, { live }: Managing): void {
  if (problem) throw new EarshotError(problem);
  if (state === 'omega-13') {
    throw new EarshotError(
      `${dir} was saved by omega-13, so it is read-only. \`earshot export\` copies its text.`,
    );
  }
  if (id === live) throw new EarshotError('This session is live. Start a new one first, with `earshot new`.');
}
