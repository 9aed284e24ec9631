import { statSync } from 'node:fs';
import { sessionFile, textPath } from '../layout.ts';
import { correctionOf } from '../store/corrections.ts';
import { withEditedText } from '../store/edit.ts';
import type { Take } from '../types.ts';

/**
 * The takes with what the user has since written in their `.md` files. It is `rows` itself when that is nothing.
 * Only a file of another size than its text, or changed after the record, is read.
 */
export async function withCorrections(dir: string, rows: readonly Take[]): Promise<readonly Take[]> {
  const record = statOf(sessionFile(dir));
  let corrected = rows;
  for (const [at, row] of rows.entries()) {
    const found = row.status === 'recording' ? undefined : statOf(`${dir}/${textPath(row, 'md')}`);
    if (!found) continue;
    const { text = '', new_text = text } = row;
    const isOlder = record && found.ctimeMs <= record.ctimeMs && found.mtimeMs <= record.mtimeMs;
    if (isOlder && found.size === Buffer.byteLength(text) + Number(text !== '')) continue;
    const correction = await correctionOf(dir, row, rows);
    if (correction === undefined) continue;
    const changes = withEditedText({ text, new_text, segments: [] }, correction);
    corrected = corrected.with(at, {
      ...row,
      status: 'done',
      edited: true,
      text: changes.text,
      new_text: changes.new_text,
      revision: { ...row.revision, file: 1 },
    });
  }
  return corrected;
}

function statOf(path: string) {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}
