import { audioFile } from '../layout.ts';
import type { LibrarySession } from '../library/library.ts';
import { transcriptOf } from '../store/transcript-file.ts';
import type { SessionDocument } from './formats.ts';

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
