import { destinationOf, hasBackup } from '../../backup/destination.ts';
import { StoreError } from '../../backup/errors.ts';
import { backupStates } from '../../backup/standing.ts';
import { openLibrary } from '../../session/library/library.ts';
import { count } from '../../support/text.ts';
import { type Finding, failed, off, ok, type Patient, warning } from './check.ts';

const PATIENCE_MS = 15_000;

/** It lists the store, or asks the presign service for an address. It writes nothing there. */
export async function checkBackup({ settings, status }: Patient): Promise<Finding> {
  if (!hasBackup(settings))
    return settings['backup.auto']
      ? failed('backup.auto is on, but no store is set. Set backup.url.')
      : off('backup.url is not set.');
  const destination = destinationOf(settings);
  const signal = AbortSignal.timeout(PATIENCE_MS);
  try {
    if (destination.presignUrl) {
      const service = new (await import('../../backup/presign/service.ts')).PresignService(
        settings,
        destination,
        signal,
      );
      await service.plan('check/session.json', 1, 'off').finally(() => service.requester.close());
    } else {
      const bucket = await (await import('../../backup/s3/bucket.ts')).Bucket.open(settings, signal);
      await bucket.list('', { most: 1 }).finally(() => bucket.close());
    }
  } catch (error) {
    if (signal.aborted) return warning(`There was no answer from ${destination.name}.`);
    if (error instanceof StoreError && error.kind === 'offline') return warning(error.message);
    throw error;
  }
  if (status?.backup?.state === 'stopped')
    return failed(
      `The store answers here, but the engine says: ${status.backup.error} Then run \`earshot retry\`.`,
    );
  const stateOf = await backupStates(settings);
  const saved = (await openLibrary(settings)).sessions.filter(({ saved_dir }) => saved_dir);
  const current = saved.filter((session) => stateOf?.(session) === 'current').length;
  const how = `${destination.name}${destination.presignUrl ? ', which can only upload' : ''}; ${current} of ${count(saved.length, 'saved session')} backed up`;
  return current < saved.length && !settings['backup.auto'] ? ok(`${how}. Run: earshot backup`) : ok(how);
}
