import { join } from 'node:path';
import { expandPath } from '../../config/places.ts';
import { sessionFolders } from '../../config/schema.ts';
import { SCRATCH_NAME, sessionFile } from '../../session/layout.ts';
import { keepText } from '../../session/store/deletion.ts';
import { readSession } from '../../session/store/read.ts';
import type { Session } from '../../session/store/session.ts';
import { gatherParts } from '../../session/sync/parts.ts';
import { type SaveRequest, saveSession } from '../../session/sync/save.ts';
import { findSavedCopy } from '../../session/sync/saved-copy.ts';
import { bringHome } from '../../session/sync/spill.ts';
import { syncSession } from '../../session/sync/sync.ts';
import type { Take } from '../../session/types.ts';
import { inTurn } from '../../support/coalesce.ts';
import { EarshotError } from '../../support/errors.ts';
import { exists } from '../../support/files.ts';
import { repeatableTakes } from '../../transcription/queue/repeatable.ts';
import type { Parts } from '../parts.ts';
import { endLiveWork } from '../sessions/leave.ts';
import { mend } from '../sessions/resume.ts';
import type { Handlers } from '../socket/request.ts';

export function sessionHandlers(
  parts: Parts,
): Handlers<'save' | 'rename' | 'new' | 'open' | 'takes' | 'note' | 'retranscribe_session'> {
  const { core, sessions, recorder, texts, notes } = parts;
  const turn = inTurn();

  const save = async (request: SaveRequest) => {
    await recorder.settled();
    const held = recorder.unfinished.find(({ isStuck }) => isStuck);
    if (held)
      throw new EarshotError(
        `Part of take ${held.number} is only in memory, so the session cannot be saved whole. Make room first.`,
      );
    await bringHome(sessions.live).catch(() => {});
    const { location, warnings } = await saveSession(sessions.live, core.settings(), request).finally(() =>
      sessions.markLive(),
    );
    for (const warning of warnings) core.notices.say('warning', warning);
    return {
      save_location: location,
      recording: recorder.growing[0]?.number,
      ...(warnings.length > 0 && { warnings }),
    };
  };

  const switchTo = async (next: Session, discard = false) => {
    const old = sessions.live;
    endLiveWork(parts, discard);
    sessions.replaceLive(next);
    await Promise.all([sessions.markLive(), recorder.settled()]);
    await sessions.leave(old);
    core.notices.clear('recovered');
    return { session_dir: next.dir };
  };

  return {
    save: (request) => turn(() => save(request)),
    // While the saved copy's drive is away, saving would make a second copy.
    rename: ({ title }) =>
      turn(async () => {
        if (await findSavedCopy(sessions.live.data)) await save({ title });
        else await sessions.live.rename(title);
      }),
    new: ({ discard }) => turn(() => switchTo(sessions.blank(), discard)),
    open: ({ dir }) =>
      turn(async () => {
        const folder = await workingFolder(parts, expandPath(dir));
        if (folder === sessions.live.dir) return { session_dir: folder };
        const busy = sessions.holds(folder);
        const session = await sessions.open(folder);
        if (!busy) await mend(core, session);
        const reply = await switchTo(session);
        if (!busy) texts.resume(session);
        // What was changed in its saved copy meanwhile is there from the start.
        await syncSession(session, core.settings()['sessions.save_format']).catch(() => {});
        await gatherParts(session, core.settings()).catch(() => {});
        return reply;
      }),
    takes: () => ({
      session: sessions.live.data.session_id,
      session_dir: sessions.live.dir,
      takes: sessions.live.data.recordings,
    }),
    async retranscribe_session({ dir }) {
      const folder = await workingFolder(parts, expandPath(dir));
      const opened = await sessions.open(folder);
      await syncSession(opened, core.settings()['sessions.save_format'], { thorough: true }).catch(() => {});
      const found = await repeatableTakes(opened);
      for (const take of found.takes) await keepText(opened, opened.take(take) as Take);
      const session = await sessions.open(folder);
      for (const take of found.takes) texts.request(session, take, { silent: true });
      return { session: session.data.session_id, ...found };
    },
    note: () => notes.write(sessions.live),
  };
}

/** While a saved session has its scratch twin, the twin is the one to write to. */
async function workingFolder({ core }: Parts, dir: string): Promise<string> {
  const { data, origin } = await readSession(dir);
  if (origin !== 'earshot' || !SCRATCH_NAME.test(data.session_id)) return dir;
  const twin = join(sessionFolders(core.settings()).scratch, data.session_id);
  return (await exists(sessionFile(twin))) ? twin : dir;
}
