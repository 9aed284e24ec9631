import { writeFile } from 'node:fs/promises';
import { encodeWav } from '../../src/audio/wav/encode.ts';
import { audioFile, takeStem } from '../../src/session/layout.ts';
import type { Session } from '../../src/session/store/session.ts';
import type { Take } from '../../src/session/types.ts';

/** Adds a finished take of one second, with this text if any. */
export async function addTake(session: Session, text?: string, changes: Partial<Take> = {}): Promise<Take> {
  const number = session.nextTake();
  const take: Take = {
    take: number,
    filename: `${takeStem(number)}.wav`,
    timestamp: session.data.created_at,
    duration_seconds: 1,
    channels: 1,
    samplerate: 8000,
    kind: 'manual',
    status: 'recorded',
    ...changes,
  };
  const samples = new Float32Array(8000).fill(0.25);
  await writeFile(
    audioFile(session.dir, take),
    encodeWav(samples, { sampleRate: 8000, channels: 1, bitDepth: 16 }),
  );
  await session.addTake(take);
  if (text)
    await session.setTranscript(number, { text, new_text: text, segments: [{ start: 0, end: 1, text }] });
  return session.take(number) as Take;
}
