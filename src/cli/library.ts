import { connectIfRunning } from '../engine/client.ts';
import { type LibrarySession, openLibrary } from '../session/library/library.ts';
import { resolveTarget, type Target } from '../session/library/resolve.ts';
import { EarshotError } from '../support/errors.ts';
import { isoTime } from '../support/time.ts';
import { type Call, warn } from './command.ts';
import { settingsFor } from './settings.ts';

/** An engine that is stopped or stuck must not hold up a command that only reads files. */
const ENGINE_PATIENCE_MS = 2000;

/** The library's sessions. Folders that cannot be listed are warnings. */
export async function sessionsFor(call: Call): Promise<readonly LibrarySession[]> {
  const { sessions, problems } = await openLibrary(await settingsFor(call));
  problems.forEach(warn);
  return sessions;
}

export function targetOf(call: Call): Promise<Target> {
  return resolveTarget(call.args[0] ?? 'last', () => sessionsFor(call));
}

/** The id of the running engine's session. */
export async function liveSession(): Promise<string | undefined> {
  return (await askEngine('status'))?.session.id;
}

/** Undefined when none is running, or it does not answer. */
export async function askEngine<Name extends 'status' | 'back_up'>(command: Name) {
  const client = await connectIfRunning().catch(() => undefined);
  const impatient = client && setTimeout(client.close, ENGINE_PATIENCE_MS);
  const result = await client?.request(command).catch(() => undefined);
  clearTimeout(impatient);
  client?.close();
  return result;
}

/** A session as `--json` gives it. */
export function summaryOf({ takes, versions: _, ...session }: LibrarySession, live: string | undefined) {
  return { ...session, live: session.id === live, take_count: takes.length };
}

export function stateOf({ id, state }: LibrarySession, live: string | undefined): string {
  return id === live ? `${state}, live` : state;
}

/** `2026-01-15 10:30`, in this machine's time zone. */
export function localTime(time: string): string {
  return Number.isNaN(Date.parse(time)) ? '' : isoTime(new Date(time)).slice(0, 16).replace('T', ' ');
}

export function firstWords(text = ''): string {
  const characters = [...text.slice(0, 200).replace(/\s+/g, ' ').trim()];
  return characters.length > 40
    ? `${characters
        .slice(0, 39)
        .join('')
        .replace(/ \S{0,12}$/, '')}…`
    : characters.join('');
}

export function parseLimit(text: string): number {
  if (/^\s*0*[1-9]\d*\s*$/.test(text)) return Number(text);
  throw new EarshotError(`--limit expects a whole number from 1, but got "${text}".`, 'usage');
}
