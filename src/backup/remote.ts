// The sessions that the store has.
import { buffer } from 'node:stream/consumers';
import { takeNumberOf } from '../session/layout.ts';
import { fold } from '../session/library/fold.ts';
import { shortId } from '../session/library/resolve.ts';
import { isTake, isTime } from '../session/store/validate.ts';
import type { Take } from '../session/types.ts';
import { eachAtOnce } from '../support/coalesce.ts';
import { EarshotError } from '../support/errors.ts';
import { decodeText } from '../support/text.ts';
import { EARLIER, isSessionKey, LATER, RECORD } from './names.ts';
import type { Bucket, StoredObject } from './s3/bucket.ts';

export interface RemoteSession {
  readonly id: string;
  /** Every object of it. */
  readonly objects: readonly StoredObject[];
  /** The latest version of each file, by path. */
  readonly files: ReadonlyMap<string, StoredObject>;
  /** Without its `session.json` it is still on its way, or its upload was given up. */
  readonly isWhole: boolean;
  readonly title: string | null;
  readonly created_at: string;
  readonly takes: readonly Take[];
  readonly deletedTakes: readonly unknown[];
}

const MOST_RECORD_BYTES = 200_000_000;

/** Newest first. */
export async function remoteSessions(bucket: Bucket): Promise<RemoteSession[]> {
  const byId = new Map<string, StoredObject[]>();
  for (const object of (await bucket.list('')).objects) {
    const [id = '', ...path] = object.key.split('/');
    if (path.length === 0 || !isSessionKey(id)) continue;
    if (!byId.has(id)) byId.set(id, []);
    byId.get(id)?.push(object);
  }
  const sessions: RemoteSession[] = [];
  await eachAtOnce([...byId], 8, async ([id, objects]) =>
    sessions.push(await sessionOf(bucket, id, objects)),
  );
  // The prefix may hold other things too.
  return sessions
    .filter(({ id, isWhole }) => isWhole || /^session_\d/.test(id))
    .sort((a, b) => Date.parse(b.created_at) - Date.parse(a.created_at) || (a.id < b.id ? 1 : -1));
}

async function sessionOf(
  bucket: Bucket,
  id: string,
  objects: readonly StoredObject[],
): Promise<RemoteSession> {
  const paths = objects.map((object) => [object.key.slice(id.length + 1), object] as const);
  const later = paths.filter(([path]) => path.startsWith(LATER)).sort(([a], [b]) => (a < b ? -1 : 1));
  const files = new Map([
    ...paths.filter(([path]) => !path.startsWith(LATER) && !path.startsWith(EARLIER)),
    ...later.map(([path, object]) => [path.split('/').slice(2).join('/'), object] as const),
  ]);
  const record = files.get(RECORD);
  const bytes =
    record &&
    record.size <= MOST_RECORD_BYTES &&
    (await bucket.ask(() => bucket.read(record.key).then(({ body }) => buffer(body))));
  const data = parsed(bytes ? decodeText(bytes) : '');
  const [, ...time] = /(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d)/.exec(id) ?? [];
  const ofId = `${time.slice(0, 3).join('-')}T${time.slice(3).join(':')}`;
  return {
    id,
    objects,
    files,
    isWhole: record !== undefined,
    title: typeof data.title === 'string' ? data.title : null,
    // It goes into a folder's name.
    created_at:
      ([data.created_at, ofId].find(
        (one) => isTime(one) && /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d/.test(one),
      ) as string) ?? '1970-01-01T00:00:00',
    takes: Array.isArray(data.recordings) ? data.recordings.filter(isTake) : [],
    deletedTakes: Array.isArray(data.deleted_takes) ? data.deleted_takes : [],
  };
}

/** Whether a file is of a take that was deleted, or is audio that a smaller copy has replaced. */
export function isSuperseded({ takes, deletedTakes, files }: RemoteSession, path: string): boolean {
  const [, folder, name = ''] = /^(recordings|transcriptions)\/(.*)/.exec(path) ?? [];
  const number = takeNumberOf(name);
  const take = takes.find((row) => row.take === number);
  if (!take) return number !== undefined && deletedTakes.includes(number);
  return (
    folder === 'recordings' &&
    name.endsWith('.wav') &&
    take.filename !== name &&
    files.has(`recordings/${take.filename}`)
  );
}

/** By `last`, its id or its title. Without `exactly`, also by a part of those or of its date that fits no other. */
export function remoteNamed(
  sessions: readonly RemoteSession[],
  typed: string,
  { exactly = false } = {},
): RemoteSession {
  const wanted = fold(typed.trim());
  const namesOf = ({ id, title, created_at }: RemoteSession) =>
    [id, shortId(id), title ?? id, created_at.slice(0, 19).replace('T', ' ')].map(fold);
  const exact =
    wanted === 'last'
      ? sessions.filter(({ isWhole }) => isWhole).slice(0, 1)
      : sessions.filter((one) => namesOf(one).includes(wanted));
  const fits =
    exact.length > 0 || exactly || !wanted
      ? exact
      : sessions.filter((one) => namesOf(one).some((name) => name.includes(wanted)));
  if (fits.length === 1) return fits[0] as RemoteSession;
  throw new EarshotError(
    fits.length === 0
      ? `The backup has no session "${typed}". \`earshot backup list\` shows those that it has.`
      : `"${typed}" fits ${fits.length} sessions in the backup. Name one by its id: ${fits
          .slice(0, 5)
          .map(({ id }) => shortId(id))
          .join(', ')}`,
  );
}

function parsed(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) };
  } catch {
    return {};
  }
}
