// What says more about a session than its `session.json`: the journals of a long one, and a sync tool's conflict copies.
import { join } from 'node:path';
import { namesIn, readText, sizeOf } from '../../support/files.ts';
import { RECORDS } from '../layout.ts';
import type { SessionData } from '../types.ts';
import { readLines } from './log-file.ts';
import { isSessionData, isTake } from './validate.ts';

/** From this size on, changes go to a journal, and `session.json` is written only now and then. */
export const JOURNAL_FROM_BYTES = 100_000;

/** Syncthing, Dropbox, Nextcloud and OneDrive each add something to the name. */
export const isRecordCopy = (name: string) => /^session.+\.json$/.test(name);

/** Paths within the folder. */
export async function furtherRecords(dir: string): Promise<string[]> {
  const [top, records] = await Promise.all([namesIn(dir), namesIn(join(dir, RECORDS))]);
  return [
    ...top.filter(isRecordCopy),
    ...records.filter((name) => /^journal-.*\.jsonl$/.test(name)).map((name) => `${RECORDS}/${name}`),
  ];
}

/** Each version or change that the file holds. One that is damaged, or of another session, holds none. */
export async function readRecord(dir: string, path: string, id: string): Promise<Partial<SessionData>[]> {
  if (isRecordCopy(path)) {
    const data = await readText(join(dir, path))
      .then((text) => JSON.parse(text ?? ''))
      .catch(() => undefined);
    return isSessionData(data) && data.session_id === id ? [data] : [];
  }
  const changes = (await sizeOf(join(dir, path)))
    ? ((await readLines(join(dir, path))).values as SessionData[])
    : [];
  return changes
    .filter(({ recordings }) => Array.isArray(recordings) && recordings.every(isTake))
    .reduce<Partial<SessionData>[]>(
      // A later line is always the newer, so they need no merging one by one.
      ([all], change) => [
        {
          ...all,
          ...change,
          recordings: [...(all?.recordings ?? []), ...change.recordings],
          tombstones: { ...all?.tombstones, ...change.tombstones },
        },
      ],
      [],
    );
}
