// For folders from before manifests: a file is ours only if it is what we would have written.

import { HEADER_BYTES } from '../../audio/wav/encode.ts';
import { openWav } from '../../audio/wav/reader.ts';
import { readText, sha256 } from '../../support/files.ts';
import { audioPath, lineOf, sessionText, takeNumberOf, textPath } from '../layout.ts';
import type { SessionData } from '../types.ts';
import { readTimed } from './transcript-file.ts';

export const SEAL = /^earshot_checksum: "([0-9a-f]+)"\n/m;

export const checksumOf = (id: string, markdown: string) => sha256(id + markdown).slice(0, 16);

/** A note carries its own checksum, so it is known wherever it has been put. A change of line endings is no edit. */
export async function isSealedNote(file: string, id: string): Promise<boolean> {
  const text = (await readText(file).catch(() => ''))?.replaceAll('\r\n', '\n') ?? '';
  return SEAL.exec(text)?.[1] === checksumOf(id, text.replace(SEAL, ''));
}

/** `data` is what the folder's record says. */
export async function isAsExpected(dir: string, path: string, data: SessionData): Promise<boolean> {
  const file = `${dir}/${path}`;
  if (path === 'transcript.md') return (await readText(file)) === sessionText(data);
  if (/^note(-\d+)?\.md$/.test(path)) return isSealedNote(file, data.session_id);
  const number = takeNumberOf(path.replace(/^(recordings|transcriptions)\//, ''));
  const row = data.recordings.find(({ take }) => take === number);
  if (!row) return false;
  if (path === textPath(row, 'md')) return (await readText(file)) === lineOf(row.text ?? '');
  if (path === textPath(row, 'json'))
    return row.text !== undefined && (await readTimed(dir, row))?.text === row.text;
  if (path !== audioPath(row)) return false;
  // Decoding an archive to learn its length would need ffmpeg.
  if (!path.endsWith('.wav')) return true;
  const wav = await openWav(file).catch(() => undefined);
  await wav?.close();
  const isPlain = row.kind === 'import' || wav?.layout.dataOffset === HEADER_BYTES;
  return isPlain && Math.abs((wav?.frames ?? -9) - row.duration_seconds * row.samplerate) < 2;
}
