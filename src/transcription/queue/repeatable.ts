import { audioFile } from '../../session/layout.ts';
import type { Session } from '../../session/store/session.ts';
import { exists } from '../../support/files.ts';

/** The takes that can be transcribed again, and apart from them those whose text the user has corrected. */
export async function repeatableTakes(session: Session): Promise<{ takes: number[]; corrected: number[] }> {
  const [takes, corrected]: [number[], number[]] = [[], []];
  for (const row of session.data.recordings) {
    if (row.status === 'recording' || !(await exists(audioFile(session.dir, row)))) continue;
    ((await session.transcript(row.take))?.edited ? corrected : takes).push(row.take);
  }
  return { takes, corrected };
}
