// A take's `.md` that the user has changed is that take's text.
import { join, posix } from 'node:path';
import { namesIn, readText } from '../../support/files.ts';
import { idOf, textPath, transcriptFile } from '../layout.ts';
import type { Take } from '../types.ts';
import { readTimed } from './transcript-file.ts';

const tidy = (text: string | undefined) => text?.replace(/\r\n?/g, '\n').trim();

export const isConflictCopy = (name: string) => /^\d{3,9}[. -].*conflict.*\.\w+$/i.test(name);

/** Of a take's audio or `.md`. All paths are within the folder. */
export async function conflictCopiesOf(dir: string, path: string): Promise<string[]> {
  const { dir: part, name, ext } = posix.parse(path);
  const isCopy = (other: string) =>
    isConflictCopy(other) && Number.parseInt(other, 10) === Number(name) && other.endsWith(ext);
  return (await namesIn(join(dir, part))).filter(isCopy).map((other) => `${part}/${other}`);
}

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
  const copies = await conflictCopiesOf(dir, textPath(row, 'md'));
  if (copies.length > 0 && rows.some((other) => tidy(other.text) === text)) return undefined;
  for (const path of row.edited ? [] : copies)
    if (tidy(await readText(join(dir, path))) === tidy(row.text)) return undefined;
  return text;
}
