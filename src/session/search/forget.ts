import { execFile } from 'node:child_process';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { places } from '../../config/places.ts';
import { coalesce } from '../../support/coalesce.ts';
import { exists } from '../../support/files.ts';
import { mainScript } from '../../support/tools.ts';

export const indexFile = () => join(places().cache, 'search', 'index');

/** Call it after words were removed. The index, if there is one, is brought up to date by a process of its own. */
export const forgetRemovedWords = coalesce(async () => {
  if (!(await exists(indexFile()))) return;
  const failed = await new Promise((resolve) =>
    execFile(process.execPath, [mainScript(), '__index'], resolve),
  );
  if (failed) await rm(indexFile(), { force: true }).catch(() => {});
});
