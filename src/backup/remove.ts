import { eachAtOnce } from '../support/coalesce.ts';
import { Ledger } from './ledger.ts';
import { RECORD } from './names.ts';
import type { RemoteSession } from './remote.ts';
import type { Bucket } from './s3/bucket.ts';
import { readStanding, writeStanding } from './standing.ts';

/** The one way out of the store. This machine then leaves the session out, until it is asked for by name. */
export async function removeBackup(bucket: Bucket, { id, objects }: RemoteSession): Promise<void> {
  const { destination } = bucket;
  for (const name of new Set([
    id,
    ...(await Ledger.names(destination)).filter((one) => one.startsWith(`${id}/`)),
  ])) {
    const ledger = new Ledger(destination, name);
    await ledger.note('flags', 'removed', true);
    await ledger.forgetSent();
  }
  const standing = await readStanding(destination);
  delete standing.sessions[id];
  await writeStanding(destination, standing);
  // The record goes first, so that what is listed is whole even if this is cut off.
  const isRecord = (key: string) => key.endsWith(`/${RECORD}`);
  for (const first of [true, false])
    await eachAtOnce(
      objects.filter(({ key }) => isRecord(key) === first),
      8,
      ({ key }) => bucket.remove(key),
    );
  for (const upload of await bucket.uploads(`${id}/`)) await bucket.abort(upload.key, upload.id);
}
