import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type BitDepth, frameBytes, HEADER_BYTES, wavHeader } from '../../audio/wav/encode.ts';
import { openWav } from '../../audio/wav/reader.ts';
import { isDraft, namesIn } from '../../support/files.ts';
import { audioFile } from '../layout.ts';
import { takesFromFiles } from './rebuild.ts';
import type { Session } from './session.ts';
import { emptyTrash } from './deletion.ts';
import type { Take } from '../types.ts';

/** Mends what a killed engine left in a session, and gives the takes that had been cut off. */
export async function recoverSession(session: Session): Promise<Take[]> {
  const { dir, data } = session;
  for (const folder of [dir, join(dir, 'transcriptions')]) {
    for (const name of (await namesIn(folder)).filter(isDraft)) await rm(join(folder, name), { force: true });
  }
  await emptyTrash(session);
  const finished = new Map(
    data.recordings.filter(({ status }) => status !== 'recording').map((take) => [take.take, take]),
  );
  const cutOff: Take[] = [];
  // A take's file may also have reached the disk before its row.
  for (const take of await takesFromFiles(dir, data.recordings, finished)) {
    if (await mendWav(audioFile(dir, take))) cutOff.push(take);
  }
  if (cutOff.length > 0 || finished.size < data.recordings.length) {
    const recordings = [...finished.values(), ...cutOff].sort((a, b) => a.take - b.take);
    await session.update({ recordings }).catch(() => {});
  }
  return cutOff;
}

/** Makes the header agree with the audio that is there. A file with none is removed, and gives false. */
async function mendWav(path: string): Promise<boolean> {
  const file = await open(path, 'r+');
  try {
    const { size } = await file.stat();
    if (size <= HEADER_BYTES) return rm(path).then(() => false);
    const wav = await openWav(path).catch(() => undefined);
    await wav?.close();
    if (wav?.layout.dataOffset !== HEADER_BYTES) return true;
    const format = { ...wav.layout, bitDepth: (wav.layout.sampleBytes * 8) as BitDepth };
    const dataBytes = wav.frames * frameBytes(format);
    await file.write(wavHeader(format, dataBytes), 0, HEADER_BYTES, 0);
    await file.truncate(HEADER_BYTES + dataBytes);
    return true;
  } finally {
    await file.close();
  }
}
