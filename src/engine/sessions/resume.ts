import { basename, join } from 'node:path';
import { sessionFolders } from '../../config/schema.ts';
import { DELETED } from '../../session/layout.ts';
import { locate } from '../../session/store/locate.ts';
import { recoverSession } from '../../session/store/recovery.ts';
import { Session } from '../../session/store/session.ts';
import type { ScratchSession } from '../../session/sync/prune.ts';
import { isWhollySaved } from '../../session/sync/saved-copy.ts';
import { emptySpill, spiltFolders } from '../../session/sync/spill.ts';
import { messageOf } from '../../support/errors.ts';
import { exists, namesIn } from '../../support/files.ts';
import { count } from '../../support/text.ts';
import { formatDuration } from '../../support/time.ts';
import type { Core } from '../core.ts';
import type { Transcripts } from '../text/transcripts.ts';
import { bookmarkOpened, crashedSessionDir, workedSessions } from './bookmarks.ts';
import { hasWork, type OpenSessions } from './open-sessions.ts';

const QUICK_SCAN_SESSIONS = 30;
const SCAN_DELAY_MS = 1000;

/** The session that a killed engine left, mended. */
export async function recoverCrashed(core: Core): Promise<Session | undefined> {
  const dir = await crashedSessionDir();
  try {
    await recoverSpills(core);
    if (!dir || !(await exists(dir)) || (await exists(join(dir, DELETED)))) return undefined;
    const session = await Session.open(dir);
    const cutOff = await mend(core, session);
    const takes = session.data.recordings.length;
    const rescued = cutOff.map(
      (take) => ` Take ${take.take} was cut off at ${formatDuration(take.duration_seconds)}.`,
    );
    const news = `Recovered the session that was open when Earshot was cut off, with ${count(takes, 'take')}.`;
    if (takes > 0) core.notices.holdAWhile('recovered', 'warning', news + rescued.slice(-3).join(''));
    return session;
  } catch (error) {
    core.notices.holdAWhile('recovered', 'error', `Cannot recover ${dir}. ${messageOf(error)}`);
    return undefined;
  }
}

/** Brings home the takes that had to go elsewhere. If their saved folder is still away, they wait in a scratch one. */
async function recoverSpills(core: Core): Promise<void> {
  for (const dir of await spiltFolders(core.settings())) {
    try {
      const spill = await Session.open(dir);
      await mend(core, spill);
      const { session_id, save_location } = spill.data;
      const scratch = join(sessionFolders(core.settings()).scratch, basename(dir));
      const found =
        (await locate(session_id, scratch)) ??
        (save_location ? await locate(session_id, save_location) : undefined);
      const home = found ? await Session.open(found) : Session.copyOf(spill.data, scratch);
      await emptySpill(spill, home);
      await bookmarkOpened(home);
    } catch (error) {
      core.notices.holdAWhile(
        `spill ${dir}`,
        'warning',
        `Some takes are still in ${dir}. ${messageOf(error)}`,
      );
    }
  }
}

/**
 * Takes up all that earlier engines left undone, so that the first status counts it. A long scratch folder,
 * and folders that have moved, are searched in the background instead, or they would hold up the first frame.
 */
export async function resumeWork(core: Core, sessions: OpenSessions, texts: Transcripts): Promise<void> {
  const { live } = sessions;
  let needsSearch = (await namesIn(sessionFolders(core.settings()).scratch)).length > QUICK_SCAN_SESSIONS;
  const whereItWas = async (_id: string, last: string) => {
    if (await exists(last)) return last;
    needsSearch = true;
    return undefined;
  };
  if (!needsSearch) await resumeEarlier(core, sessions, texts, whereItWas);
  if (needsSearch) setTimeout(() => void resumeEarlier(core, sessions, texts, locate), SCAN_DELAY_MS);
  texts.resume(live);
}

/** Takes up what earlier engines left undone in other sessions: texts, deliveries, syncs and repairs. */
async function resumeEarlier(
  core: Core,
  sessions: OpenSessions,
  texts: Transcripts,
  find: typeof locate,
): Promise<void> {
  for (const { dir, rebuilt } of await unfinishedSessions(core, sessions.live.dir, find)) {
    if (sessions.holds(dir)) continue;
    try {
      const session = await sessions.open(dir);
      await mend(core, session);
      texts.resume(session);
      if (rebuilt)
        core.notices.holdAWhile(
          'rebuilt',
          'warning',
          `Rebuilt the damaged session.json of ${basename(dir)}.`,
        );
    } catch (error) {
      core.notices.say('error', `Cannot recover ${dir}. ${messageOf(error)}`);
    }
  }
}

/** In the order in which they were spoken. */
async function unfinishedSessions(
  core: Core,
  liveDir: string,
  find: typeof locate,
): Promise<ScratchSession[]> {
  const found: ScratchSession[] = [];
  for await (const session of workedSessions(core.settings(), find)) {
    const { dir, data, rebuilt } = session;
    if (dir === liveDir) continue;
    // A saved copy that is gone may have been deleted on purpose.
    const behind =
      data.save_location &&
      (await find(data.session_id, data.save_location)) &&
      !(await isWhollySaved(dir, data));
    if (rebuilt || behind || hasWork(data)) found.push(session);
  }
  return found.sort((a, b) => Date.parse(a.data.created_at) - Date.parse(b.data.created_at));
}

/** Repairs a session, and marks for transcription the takes that were cut off or whose record was lost. */
export async function mend(core: Core, session: Session) {
  const wasRebuilt = session.writer.wasRebuilt;
  const cutOff = await recoverSession(session);
  if (!core.settings()['transcription.auto_transcribe']) return cutOff;
  for (const take of wasRebuilt ? session.data.recordings : cutOff) {
    if (take.status === 'recorded') void session.updateTake(take.take, { status: 'queued' });
  }
  return cutOff;
}
