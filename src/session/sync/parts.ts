import type { Settings } from '../../config/schema.ts';
import { openLibrary } from '../library/library.ts';
import { Session } from '../store/session.ts';
import { pull } from './pull.ts';

/**
 * Copies in the takes and corrections of the other folders that a sync tool has split the session into. They stay as
 * they are: while a rename is on its way, nothing tells which one is being left.
 */
export async function gatherParts(session: Session, settings: Settings): Promise<void> {
  const { session_id, save_location } = session.data;
  if (!save_location) return;
  const row = (await openLibrary(settings)).sessions.find(({ id, parts }) => id === session_id && parts);
  for (const dir of row?.saved_dir ? [row.saved_dir, ...(row.parts ?? [])] : [])
    if (dir !== save_location) await pull(await Session.open(dir), session, { onlyAdds: true });
}
