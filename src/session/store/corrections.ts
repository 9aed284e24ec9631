// A take's `.md` that the user has changed is that take's text.
import { join } from 'node:path';
import { namesIn, readText } from '../../support/files.ts';
import { idOf, takeStem, transcriptFile } from '../layout.ts';
import type { Take } from '../types.ts';
import { readTimed } from './transcript-file.ts';

const tidy = (text: string | undefined) => text?.replace(/\r\n?/g, '\n').trim();

export const isConflictCopy = (name: string) => /^\d{3,9}[. -].*conflict.*\.\w+$/i.test(name);

/** What the take's `.md` says, if that is not a text of Earshot's. `rows` are all of the session's. */
export async function correctionOf(
  dir: string,
  row: Take,
  rows: readonly Take[],
): Promise<string | undefined> {
  const text = tidy(await readText(transcriptFile(dir, row, 'md')).catch(() => undefined));
  if (text === undefined || text === tidy(row.text)) return undefined;
  // Another writer's files may arrive before its record, and under the number of another take.
  // This take's own correction counts even so: a crash may have come between its file and the record.
  const timed = await readTimed(dir, row);
  const isEarly = text === tidy(timed?.text) && !(timed?.edited && timed.id === idOf(row));
  if (isEarly || (!text && row.text === undefined)) return undefined;
  const folder = join(dir, 'transcriptions');
  const copies = (await namesIn(folder)).filter(
    (name) => name.startsWith(takeStem(row.take)) && isConflictCopy(name),
  );
  if (copies.length > 0 && rows.some((other) => tidy(other.text) === text)) return undefined;
  for (const name of row.edited ? [] : copies)
    if (tidy(await readText(join(folder, name))) === tidy(row.text)) return undefined;
  return text;
}
