import { rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { places } from '../../config/places.ts';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { SCRATCH_NAME } from '../../session/layout.ts';
import { readSession } from '../../session/store/read.ts';
import { type ScratchSession, scratchSessions } from '../../session/sync/prune.ts';
import { makeFolder, readText, writeAtomic } from '../../support/files.ts';

// What one engine leaves for the next about its sessions. A failure to write these stops nothing.

const fileOf = (name: string) => join(dirname(places().scratch), name);
/** Names the live session while an engine runs. Found at the start, it means that the last one was killed. */
const LIVE = 'live-session';
/** Saved folders that were lately live, and so may hold queued takes. */
const OPENED = 'opened-sessions.txt';
const MAX_OPENED = 50;

export async function crashedSessionDir(): Promise<string | undefined> {
  return (await read(LIVE)) || undefined;
}

export async function bookmarkLive(dir: string): Promise<void> {
  await write(LIVE, dir);
  await bookmarkOpened(dir);
}

export async function bookmarkOpened(dir: string): Promise<void> {
  if (SCRATCH_NAME.test(basename(dir))) return;
  const others = (await opened()).filter((other) => other !== dir).slice(1 - MAX_OPENED);
  await write(OPENED, `${[...others, dir].join('\n')}\n`);
}

export function clearLive(): Promise<void> {
  return rm(fileOf(LIVE), { force: true }).catch(() => {});
}

/** Every session that an engine may have left work in. */
export async function* workedSessions(settings: Settings): AsyncGenerator<ScratchSession> {
  yield* scratchSessions(sessionFolders(settings).scratch);
  for (const dir of await opened()) {
    const session = await readSession(dir).catch(() => undefined);
    if (session) yield { ...session, dir };
  }
}

const opened = async () => (await read(OPENED))?.split(/\r?\n/).filter(Boolean) ?? [];

const read = (name: string) => readText(fileOf(name)).catch(() => undefined);

function write(name: string, text: string): Promise<void> {
  return makeFolder(dirname(fileOf(name)))
    .then(() => writeAtomic(fileOf(name), text))
    .catch(() => {});
}
