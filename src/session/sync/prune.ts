import { lstat, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { namesIn, PRIVATE_FILE, readText } from '../../support/files.ts';
import { SCRATCH_NAME, takeNumberOf } from '../layout.ts';
import { type ReadSession, readSession } from '../store/read.ts';
import type { SessionData } from '../types.ts';
import { isWhollySaved } from './saved-copy.ts';
import { trashSession } from './trash.ts';

const DAY_MS = 86_400_000;
/** An unsaved session stays this long after the user was shown that it will go. */
export const GRACE_DAYS = 2;

export interface ScratchSession extends ReadSession {
  readonly dir: string;
}

/** The sessions that Earshot made in the scratch folder, oldest first. Links and strangers are left out. */
export async function* scratchSessions(root: string): AsyncGenerator<ScratchSession> {
  for (const name of (await namesIn(root)).filter((one) => SCRATCH_NAME.test(one))) {
    const dir = join(root, name);
    if (!(await lstat(dir).catch(() => undefined))?.isDirectory()) continue;
    const session = await readSession(dir).catch(() => undefined);
    if (session?.origin === 'earshot') yield { ...session, dir };
  }
}

/** Moves a scratch session to the trash if it is old, and either saved or warned about long enough ago. */
export async function prune(
  { dir, data, rebuilt }: ScratchSession,
  days: number,
  nowMs = Date.now(),
): Promise<'kept' | 'removed' | 'needs_warning'> {
  const ours = !rebuilt && data.session_id === basename(dir);
  if (!ours || days === 0 || nowMs - lastUsedMs(data) < days * DAY_MS) return 'kept';
  const audio = await namesIn(join(dir, 'recordings'));
  const unlisted = audio.some((name) => !data.recordings.some(({ take }) => take === takeNumberOf(name)));
  if (audio.length + data.recordings.length > 0 && (unlisted || !(await isWhollySaved(dir, data)))) {
    const warnedMs = Date.parse((await readText(warningFile(dir))) ?? '');
    // A warning from before the session was last used does not count.
    if (!(warnedMs > lastUsedMs(data) && nowMs - warnedMs >= GRACE_DAYS * DAY_MS)) return 'needs_warning';
  }
  await trashSession(dir, 'pruned');
  return 'removed';
}

/** Notes that the warning has been on a screen. Only the first time counts. */
export async function markWarned({ dir, data }: ScratchSession, now = new Date()): Promise<void> {
  if (Date.parse((await readText(warningFile(dir))) ?? '') > lastUsedMs(data)) return;
  await writeFile(warningFile(dir), now.toISOString(), { mode: PRIVATE_FILE });
}

const warningFile = (dir: string) => join(dir, '.prune-warning');

function lastUsedMs({ created_at, used_at, recordings }: SessionData): number {
  return recordings.reduce(
    (latest, take) => Math.max(latest, Date.parse(take.timestamp)),
    Math.max(Date.parse(created_at), Date.parse(used_at ?? '') || 0),
  );
}
