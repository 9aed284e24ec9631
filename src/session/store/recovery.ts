import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type BitDepth, frameBytes, HEADER_BYTES, wavHeader } from '../../audio/wav/encode.ts';
import { openWav } from '../../audio/wav/reader.ts';
import { isDraft, namesIn } from '../../support/files.ts';
import { audioFile, audioPath } from '../layout.ts';
import type { Take } from '../types.ts';
import { forgetUndo } from './deletion.ts';
import { isOurs, machineId } from './machine.ts';
import { takesFromFiles } from './rebuild.ts';
import type { Session } from './session.ts';

/** Mends what a killed engine left in a session, and gives the takes that had been cut off. */
export async function recoverSession(session: Session): Promise<Take[]> {
  const { dir, data, writer } = session;
  await removeTemporaries(dir);
  await forgetUndo(session);
  const isCutOff = (take: Take) => take.status === 'recording' && isOurs(take, data);
  const others = new Map(data.recordings.filter((take) => !isCutOff(take)).map((take) => [take.take, take]));
  const cutOff: Take[] = [];
  // A take's file may also have reached the disk before its row. Any other file is the user's, or another machine's.
  for (const found of await takesFromFiles(dir, data.recordings, others)) {
    const begun = writer.folder.manifest.ownAt(audioPath(found)).find(({ sha256 }) => !sha256);
    const isOlder =
      writer.folder.manifest.isEmpty && !session.isSavedFolder && !data.deleted_takes?.includes(found.take);
    const isWanted = session.take(found.take) || isOlder || (begun && !data.tombstones?.[begun.of ?? '']);
    if (!isWanted || !found.filename.endsWith('.wav') || !(await mendWav(audioFile(dir, found)))) continue;
    cutOff.push(session.changed({ id: begun?.of, ...found }, { machine: machineId() }));
  }
  for (const { take } of data.recordings.filter(isCutOff))
    if (!cutOff.some((other) => other.take === take)) await session.removeTake(take).catch(() => {});
  if (cutOff.length > 0) await session.receive(cutOff).catch(() => {});
  return cutOff;
}

/** What a write leaves behind when its process is killed. */
export async function removeTemporaries(dir: string): Promise<void> {
  for (const folder of [dir, join(dir, 'transcriptions'), join(dir, 'recordings')]) {
    for (const name of (await namesIn(folder)).filter(isDraft)) await rm(join(folder, name), { force: true });
  }
}

/** Notes the hash of each take that has been recorded since the last time. */
export async function sealTakes({ data, writer: { folder } }: Session): Promise<void> {
  for (const row of data.recordings) {
    const isOpen =
      row.id &&
      row.status !== 'recording' &&
      folder.manifest.ownAt(audioPath(row)).some(({ sha256, of }) => !sha256 && of === row.id);
    if (isOpen) await folder.adopt(audioPath(row), row.id);
  }
  await folder.manifest.flush();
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
