import { join } from 'node:path';
import { exists, namesIn } from '../../support/files.ts';
import { audioFile, idOf, overruledMark, takesById } from '../layout.ts';
import { withCorrections } from '../library/corrected.ts';
import { locate } from '../store/locate.ts';
import { covers, isDeletedBy } from '../store/merge.ts';
import { readSession } from '../store/read.ts';
import type { SessionData } from '../types.ts';

/** Where the saved copy is now. The user may have renamed it, or filed it away. */
export async function findSavedCopy({ save_location, session_id }: SessionData): Promise<string | undefined> {
  return save_location ? locate(session_id, save_location) : undefined;
}

/** Whether a saved copy can be reached, holds every take with its audio, latest text and overruled corrections, and no deleted one. */
export async function isWhollySaved(dir: string, data: SessionData): Promise<boolean> {
  const folder = await findSavedCopy(data);
  const copy = folder && (await readSession(folder).catch(() => undefined));
  if (!copy || (await withCorrections(dir, data.recordings)) !== data.recordings) return false;
  const { recordings, tombstones } = copy.data;
  if (
    recordings.some(
      (row) =>
        isDeletedBy(row, data.tombstones?.[idOf(row)]) || (!row.id && data.deleted_takes?.includes(row.take)),
    )
  )
    return false;
  const twins = takesById({ recordings });
  for (const row of data.recordings) {
    const twin = twins.get(idOf(row));
    if (!twin && isDeletedBy(row, tombstones?.[idOf(row)])) continue;
    const isAhead = twin && covers(twin.revision, row.revision) && !covers(row.revision, twin.revision);
    if (!twin || (twin.text !== row.text && !isAhead)) return false;
    if (
      !twin.audio_removed &&
      !(await exists(audioFile(folder, twin))) &&
      (await exists(audioFile(dir, row)))
    )
      return false;
  }
  const saved = await overruledIn(folder);
  return (await overruledIn(dir)).every((mark) => saved.includes(mark));
}

async function overruledIn(dir: string): Promise<string[]> {
  return (await namesIn(join(dir, 'transcriptions'))).flatMap((name) => overruledMark(name) ?? []);
}
