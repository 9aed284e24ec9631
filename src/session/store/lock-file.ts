import { rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { errnoOf } from '../../support/errors.ts';

/** By our own clock, since the holder's may differ. */
const STALE_MS = 2000;

/**
 * Runs `work`, which must be brief, while no other machine on a network share does so for `file`.
 * The lock is named as a draft, so that whatever ignores or clears those does the same with it.
 */
export async function withLockFile<Value>(file: string, work: () => Promise<Value>): Promise<Value> {
  const lock = join(dirname(file), `.${basename(file)}.00000000.draft`);
  for (const deadline = performance.now() + STALE_MS; performance.now() < deadline; await sleep(10)) {
    const refusal = await writeFile(lock, '', { flag: 'wx' }).catch((error) => error);
    if (!refusal || errnoOf(refusal) !== 'EEXIST') break;
  }
  try {
    return await work();
  } finally {
    await rm(lock, { force: true }).catch(() => {});
  }
}
