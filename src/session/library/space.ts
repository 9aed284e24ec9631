import { stat } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/schema.ts';
import { eachAtOnce } from '../../support/coalesce.ts';
import { filesUnder } from '../../support/files.ts';
import { formatBytes } from '../../support/text.ts';
import { listTrash } from '../sync/trash.ts';
import type { LibrarySession } from './library.ts';

/** In bytes. */
export interface Space {
  readonly scratch: number;
  readonly saved: number;
  readonly trash: number;
}

export async function spaceInUse(sessions: readonly LibrarySession[], settings: Settings): Promise<Space> {
  return {
    scratch: await bytesIn(sessions.flatMap(({ dir, saved_dir }) => (dir === saved_dir ? [] : dir))),
    saved: await bytesIn(sessions.flatMap(({ saved_dir }) => saved_dir ?? [])),
    trash: await bytesIn((await listTrash(settings)).map(({ dir }) => dir)),
  };
}

export function describeSpace({ scratch, saved, trash }: Space): string {
  return `${formatBytes(saved)} saved, ${formatBytes(scratch)} scratch, ${formatBytes(trash)} in the trash`;
}

async function bytesIn(dirs: readonly string[]): Promise<number> {
  let bytes = 0;
  await eachAtOnce(dirs, 2, async (dir) => {
    for (const path of await filesUnder(dir)) {
      const { size = 0 } = (await stat(join(dir, path)).catch(() => undefined)) ?? {};
      bytes += size;
    }
  });
  return bytes;
}
