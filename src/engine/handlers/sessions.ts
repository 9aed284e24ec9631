import { join } from 'node:path';
import { expandPath } from '../../config/places.ts';
import { sessionFolders } from '../../config/schema.ts';
import { SCRATCH_NAME } from '../../session/layout.ts';
import { readSession } from '../../session/read.ts';
import { type SaveRequest, saveSession } from '../../session/save.ts';
import { findSavedCopy } from '../../session/saved-copy.ts';
import type { Session } from '../../session/session.ts';
import { inTurn } from '../../support/coalesce.ts';
import { exists } from '../../support/files.ts';
import { repeatableTakes } from '../../transcription/queue/repeatable.ts';
import type { Parts } from '../parts.ts';
import { endLiveWork } from '../sessions/leave.ts';
import { mend } from '../sessions/resume.ts';
import type { Handlers } from '../socket/request.ts';

export function sessionHandlers(
  parts: Parts,
): Handlers<'save' | 'rename' | 'new' | 'open' | 'takes' | 'note' | 'retranscribe_session'> {
  const { core, shelf, recorder, texts, notes } = parts;
  const turn = inTurn();

  const save = async (request: SaveRequest) => {
    await recorder.settled();
    const { location, warnings } = await saveSession(shelf.live, core.settings(), request).finally(() =>
      shelf.markLive(),
    );
    for (const warning of warnings) core.notices.say('warning', warning);
    return { save_location: location };
  };

  const switchTo = async (next: Session, discard = false) => {
    const old = shelf.live;
    endLiveWork(parts, discard);
    shelf.replaceLive(next);
    await Promise.all([shelf.markLive(), recorder.settled()]);
    await shelf.leave(old);
    core.notices.clear('recovered');
    return { session_dir: next.dir };
  };

  return {
    save: (request) => turn(() => save(request)),
    // While the saved copy's drive is away, saving would make a second copy.
    rename: ({ title }) =>
      turn(async () => {
        if (await findSavedCopy(shelf.live.data)) await save({ title });
        else await shelf.live.rename(title);
      }),
    new: ({ discard }) => turn(() => switchTo(shelf.blank(), discard)),
    open: ({ dir }) =>
      turn(async () => {
        const folder = await workingFolder(parts, expandPath(dir));
        if (folder === shelf.live.dir) return { session_dir: folder };
        const busy = shelf.holds(folder);
        const session = await shelf.open(folder);
        if (!busy) await mend(core, session);
        const reply = await switchTo(session);
        if (!busy) texts.resume(session);
        return reply;
      }),
    takes: () => ({
      session: shelf.live.data.session_id,
      session_dir: shelf.live.dir,
      takes: shelf.live.data.recordings,
    }),
    async retranscribe_session({ dir }) {
      const folder = await workingFolder(parts, expandPath(dir));
      const found = await repeatableTakes(await shelf.open(folder));
      const session = await shelf.open(folder);
      for (const take of found.takes) texts.request(session, take, { silent: true });
      return { session: session.data.session_id, ...found };
    },
    note: () => notes.write(shelf.live),
  };
}

/** While a saved session has its scratch twin, the twin is the one to write to. */
async function workingFolder({ core }: Parts, dir: string): Promise<string> {
  const { data, origin } = await readSession(dir);
  if (origin !== 'earshot' || !SCRATCH_NAME.test(data.session_id)) return dir;
  const twin = join(sessionFolders(core.settings()).scratch, data.session_id);
  return (await exists(twin)) ? twin : dir;
}
