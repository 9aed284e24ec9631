// Files of JSON lines that only grow, until they are written anew. A line that a crash cut off is skipped.
import { appendFile, mkdir, open } from 'node:fs/promises';
import { dirname } from 'node:path';
import { errnoOf } from '../../support/errors.ts';
import { PRIVATE_FILE, PRIVATE_FOLDER } from '../../support/files.ts';

/** How far a file has been read. */
export interface Place {
  readonly inode: number;
  readonly bytes: number;
}

/** Each begins with its line break, so that it does not join one that was cut off. */
export const linesOf = (values: readonly object[]) =>
  values.map((value) => `\n${JSON.stringify(value)}`).join('');

/** Makes the file's folder but not that one's parent, which may be on a drive that is away. */
export async function appendLines(
  path: string,
  values: readonly object[],
  { flush = false } = {},
): Promise<void> {
  const append = () => appendFile(path, linesOf(values), { mode: PRIVATE_FILE, flush });
  await append().catch(async (error) => {
    if (errnoOf(error) !== 'ENOENT') throw error;
    await mkdir(dirname(path), PRIVATE_FOLDER).catch(() => {});
    await append();
  });
}

/** What has been added since `after`, or with `isWhole` all that a new file holds. */
export async function readLines(
  path: string,
  after?: Place,
): Promise<{ values: unknown[]; isWhole: boolean; place?: Place }> {
  const file = await open(path).catch(() => undefined);
  if (!file) return { values: [], isWhole: true };
  try {
    const { ino: inode, size } = await file.stat();
    const from = after?.inode === inode && after.bytes <= size ? after.bytes : 0;
    const { buffer, bytesRead } = await file.read(Buffer.alloc(size - from), 0, size - from, from);
    const lines = buffer.toString('utf8', 0, bytesRead).split('\n');
    const values = lines.map(parsed);
    // The last line may still be on its way.
    const unread = values.at(-1) ? 0 : Buffer.byteLength(lines.at(-1) ?? '');
    return {
      values: values.filter(Boolean),
      isWhole: from === 0,
      place: { inode, bytes: from + bytesRead - unread },
    };
  } finally {
    await file.close();
  }
}

function parsed(line: string): unknown {
  try {
    return line && JSON.parse(line);
  } catch {
    return undefined;
  }
}
