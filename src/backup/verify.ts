import { audioPath } from '../session/layout.ts';
import { eachAtOnce } from '../support/coalesce.ts';
import { reasonOf } from '../support/errors.ts';
import { download } from './download.ts';
import { StoreError } from './errors.ts';
import { Ledger } from './ledger.ts';
import { EARLIER, RECORD } from './names.ts';
import type { RemoteSession } from './remote.ts';
import type { Bucket } from './s3/bucket.ts';
import { readStanding, writeStanding } from './standing.ts';

export interface Verified {
  readonly sessions: number;
  objects: number;
  bytes: number;
  /** Objects that could be read, and have no checksum to compare with. */
  unchecked: number;
  readonly problems: string[];
  readonly warnings: string[];
}

/**
 * Reads every object and checks it. What this machine sent and is now damaged or gone is noted, so that the next
 * backup sends it again. With `isAll`, a session that is gone altogether is found too.
 */
export async function verify(
  bucket: Bucket,
  sessions: readonly RemoteSession[],
  isAll: boolean,
  onProgress: (label: string, fraction: number) => void,
): Promise<Verified> {
  const result: Verified = {
    sessions: sessions.length,
    objects: 0,
    bytes: 0,
    unchecked: 0,
    problems: [],
    warnings: [],
  };
  const standing = await readStanding(bucket.destination);
  const total = sessions.flatMap(({ objects }) => objects).reduce((sum, { size }) => sum + size, 0);
  const gone = isAll
    ? Object.keys(standing.sessions).filter((id) => !sessions.some((one) => one.id === id))
    : [];
  for (const id of gone) {
    result.problems.push(`${id} was backed up, and is no longer there.`);
    delete standing.sessions[id];
  }
  for (const { id, title, objects, files, takes, isWhole } of sessions) {
    const ledger = new Ledger(bucket.destination, id);
    const sent = new Map(
      [...ledger.tables.sent].map(([path, entry]) => [`${id}/${entry.at}`, { path, entry }]),
    );
    const known = result.problems.length;
    await eachAtOnce(objects, 6, async (object) => {
      const own = sent.get(object.key);
      sent.delete(object.key);
      const got = await download(bucket, object, undefined, (bytes) => {
        result.bytes += bytes;
        onProgress(title ?? id, result.bytes / total);
      }).catch((error) => {
        if (error instanceof StoreError || error.name === 'AbortError') throw error;
        result.problems.push(`${object.key} cannot be read: ${reasonOf(error)}.`);
      });
      result.objects++;
      if (!got) return;
      // Another machine's later version has a checksum of its own. What some other program put there has none.
      const isAltered =
        own &&
        got.sha256 !== own.entry.sha256 &&
        (!(await bucket.describe(object.key))?.sha256 || got.etag === own.entry.etag);
      if (got.verdict === 'unchecked' && !own) result.unchecked++;
      if (got.verdict !== 'damaged' && !isAltered) return;
      // A damaged object that has been replaced lies among the earlier versions.
      const isEarlier = object.key.startsWith(`${id}/${EARLIER}`);
      (isEarlier ? result.warnings : result.problems).push(`${object.key} does not match its checksum.`);
      if (own) await ledger.note('sent', own.path, { ...own.entry, etag: got.etag, sha256: '', stamp: '' });
    });
    for (const [key, { path }] of sent) {
      result.problems.push(`${key} is missing.`);
      await ledger.note('sent', path);
    }
    for (const take of takes)
      if (!take.audio_removed && !files.has(audioPath(take)) && !sent.has(`${id}/${audioPath(take)}`))
        // Where this machine sent the session, the user had removed that file before.
        (ledger.tables.sent.has(RECORD) ? result.warnings : result.problems).push(
          `${id}/${audioPath(take)} is missing, so take ${take.take} has no audio there.`,
        );
    if (!isWhole && result.problems.length === known)
      result.warnings.push(`${id} has no session.json yet: its backup has not finished.`);
    if (result.problems.length > known && id in standing.sessions) standing.sessions[id] = '';
  }
  await writeStanding(bucket.destination, standing);
  return result;
}
