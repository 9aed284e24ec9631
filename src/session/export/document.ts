import type { SessionDocument } from './formats.ts';
import { audioFile } from '../layout.ts';
import type { LibrarySession } from '../library/library.ts';
import { readTranscript } from '../store/read.ts';
import type { Take, Transcript } from '../types.ts';

/** A session with every take's transcript, for `formatSession`. */
export async function readDocument({
  id,
  dir,
  title,
  created_at,
  takes,
}: LibrarySession): Promise<SessionDocument> {
  const read: SessionDocument['takes'][number][] = [];
  for (const take of takes) {
    read.push({ take, audio: audioFile(dir, take), transcript: await transcriptOf(dir, take) });
  }
  return { session_id: id, title, created_at, takes: read };
}

/** Where the take's own files are gone, `session.json` still has the words. */
export async function transcriptOf(dir: string, take: Take): Promise<Transcript | undefined> {
  const { text, new_text = text ?? '' } = take;
  const own = await readTranscript(dir, take.take).catch(() => undefined);
  if (text === undefined) return own;
  return own?.segments.length ? own : { ...own, text, new_text, segments: [] };
}
