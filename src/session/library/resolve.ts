import { stat } from 'node:fs/promises';
import { basename, dirname, parse } from 'node:path';
import { expandPath } from '../../config/places.ts';
import { EarshotError } from '../../support/errors.ts';
import { count } from '../../support/text.ts';
import type { Take } from '../types.ts';
import { fold } from './fold.ts';
import { type LibrarySession, sessionAt } from './library.ts';

/** A whole session, one of its takes, or an audio file outside any session. */
export type Target =
  | { readonly session: LibrarySession; readonly take?: Take; readonly file?: undefined }
  | { readonly file: string; readonly session?: undefined; readonly take?: undefined };

/** What a user means by a path, or by a name as `findTarget` reads it. */
export async function resolveTarget(
  typed: string,
  sessions: () => Promise<readonly LibrarySession[]>,
): Promise<Target> {
  const whole = await atPath(typed);
  if (whole) return whole;
  const [, name = '', take] = WITH_TAKE.exec(typed) ?? [];
  const session = take === undefined ? undefined : (await atPath(name))?.session;
  return session ? { session, take: takeOf(session, take as string) } : findTarget(await sessions(), typed);
}

const WITH_TAKE = /^(.*):(\d+|last)$/is;

/**
 * Reads `SESSION` or `SESSION:TAKE`, and never touches a path. A session is `last`, its id, its folder's
 * name, its title, or a part of those or of its date that fits no other. A take is a number or `last`.
 */
export function findTarget(
  sessions: readonly LibrarySession[],
  typed: string,
): { readonly session: LibrarySession; readonly take?: Take } {
  const [, name = '', take] = WITH_TAKE.exec(typed.trim()) ?? [];
  // A title or a time of day may end like a take: "Standup 10:30".
  const isTitle = sessions.some(({ title }) => title && fold(title) === fold(typed.trim()));
  if (take === undefined || isTitle || /^\d{4}-\d\d-\d\d[ T]\d\d$/i.test(name)) {
    return { session: readable(sessionNamed(sessions, typed)) };
  }
  const session = readable(sessionNamed(sessions, name || 'last'));
  return { session, take: takeOf(session, take) };
}

/** The end of the id, which is enough to name a session. */
export const shortId = (id: string) => /_([0-9a-f]{8})$/.exec(id)?.[1] ?? id;

async function atPath(typed: string): Promise<Target | undefined> {
  const path = expandPath(typed);
  const found = typed ? await stat(path).catch(() => undefined) : undefined;
  if (!found) return undefined;
  if (found.isDirectory() || basename(path) === 'session.json') {
    const session = await sessionAt(found.isDirectory() ? path : dirname(path));
    return session && { session: readable(session) };
  }
  const session =
    basename(dirname(path)) === 'recordings' ? await sessionAt(dirname(dirname(path))) : undefined;
  const take = session?.takes.find(({ filename }) => filename === parse(path).base);
  return session && take ? { session, take } : { file: path };
}

/** It may be one that cannot be read. */
export function sessionNamed(sessions: readonly LibrarySession[], typed: string): LibrarySession {
  const wanted = fold(typed.trim());
  if (wanted === 'last') {
    const newest = sessions.find(({ takes }) => takes.length > 0);
    if (newest) return newest;
    throw new EarshotError('The library has no takes yet. Record one with `earshot`.');
  }
  const named = sessions.map((session) => {
    const { id, dir, saved_dir, title, created_at } = session;
    const names = [id, shortId(id), basename(dir), basename(saved_dir ?? dir), title ?? id];
    return { session, names: [...names, created_at.slice(0, 19).replace('T', ' ')].map(fold) };
  });
  const exact = named.filter(({ names }) => names.includes(wanted));
  const fits =
    exact.length > 0 ? exact : named.filter(({ names }) => names.some((one) => one.includes(wanted)));
  const [first, second] = wanted ? fits.map(({ session }) => session) : [];
  if (!first)
    throw new EarshotError(`There is no session or file "${typed}". \`earshot list\` shows the sessions.`);
  if (!second) return first;
  const lines = fits
    .slice(0, 5)
    .map(({ session }) => `\n  ${shortId(session.id)}  ${session.saved_dir ?? session.dir}`);
  throw new EarshotError(
    `"${typed}" fits ${fits.length} sessions. Name one by its id or folder:${lines.join('')}`,
  );
}

function takeOf({ id, takes }: LibrarySession, typed: string): Take {
  const take = /^last$/i.test(typed) ? takes.at(-1) : takes.find((one) => one.take === Number(typed));
  if (take) return take;
  throw new EarshotError(
    `Session ${shortId(id)} has no take ${typed}. \`earshot info ${shortId(id)}\` shows its ${count(takes.length, 'take')}.`,
  );
}

function readable(session: LibrarySession): LibrarySession {
  if (session.problem) throw new EarshotError(session.problem);
  return session;
}
