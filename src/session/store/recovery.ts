import { open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { type BitDepth, frameBytes, HEADER_BYTES, wavHeader } from '../../audio/wav/encode.ts';
import { openWav } from '../../audio/wav/reader.ts';
import { isDraft, namesIn } from '../../support/files.ts';
import { audioFile, audioPath, numbered } from '../layout.ts';
import type { Take } from '../types.ts';
import { forgetUndo } from './deletion.ts';
import { isOurs, machineId } from './machine.ts';
import { revised, UNFOUND } from './merge.ts';
import { takesFromFiles } from './rebuild.ts';
import type { Session } from './session.ts';

/** Mends what a killed engine left in a session, and gives the takes that had been cut off. */
export async function recoverSession(session: Session): Promise<Take[]> {
  const { writer } = session;
  const isCutOff = (take: Take) => take.status === 'recording' && isOurs(take, session.data);
  const cutOff = await writer.inPlace(async () => {
    await removeTemporaries(session.dir);
    await forgetUndo(session);
    return mendFiles(session, isCutOff);
  });
  for (const { take, id, revision } of session.data.recordings.filter(isCutOff))
    if (!cutOff.some((other) => other.take === take || (id && other.id === id)))
      await session.removeTake(take, { at: revised(revision, UNFOUND) }).catch(() => {});
  if (cutOff.length > 0) await session.receive(cutOff).catch(() => {});
  return cutOff;
}

/** A take's file may also have reached the disk before its row. Any other file is the user's, or another machine's. */
async function mendFiles(session: Session, isCutOff: (take: Take) => boolean): Promise<Take[]> {
  const { dir, data } = session;
  const { manifest } = session.writer.folder;
  const begunAt = (path: string) => manifest.ownAt(path).find(({ sha256 }) => !sha256)?.of;
  const rowOf = (id?: string) => data.recordings.find((row) => id && row.id === id);
  const isUnfinished = (id: string) => {
    const owner = rowOf(id);
    return owner ? isCutOff(owner) : !data.tombstones?.[id];
  };
  // Another machine may have given the file's number to a take of its own.
  const isSettled = (row: Take) => {
    const begun = begunAt(audioPath(row));
    return !isCutOff(row) && !(begun && isUnfinished(begun));
  };
  const settled = new Map(data.recordings.filter(isSettled).map((row) => [row.take, row]));
  const isWanted = (found: Take) => {
    const begun = begunAt(audioPath(found));
    if (begun) return isUnfinished(begun);
    const there = session.take(found.take);
    if (there) return manifest.at(audioPath(found)).every(({ of }) => of === there.id);
    return session.writer.wasUnmanaged && !session.isSavedFolder && !data.deleted_takes?.includes(found.take);
  };
  const cutOff: Take[] = [];
  let next = session.nextTake();
  for (const found of await takesFromFiles(dir, data.recordings, settled)) {
    if (!isWanted(found) || !found.filename.endsWith('.wav') || !(await mendWav(audioFile(dir, found))))
      continue;
    const begun = begunAt(audioPath(found));
    const [there, owner] = [session.take(found.take), rowOf(begun)];
    const { duration_seconds, channels, samplerate } = found;
    // Its row has another number now, or it has none and another row has this one. The next write moves the file.
    const isDisplaced = begun && there !== owner;
    const row = isDisplaced
      ? {
          ...(owner ?? numbered(found, next++)),
          duration_seconds,
          channels,
          samplerate,
          status: 'recorded' as const,
        }
      : found;
    cutOff.push(session.changed({ ...row, id: begun ?? row.id }, { machine: machineId() }));
  }
  return cutOff;
}

/** What a write leaves behind when its process is killed. */
export async function removeTemporaries(dir: string): Promise<void> {
  for (const folder of [dir, join(dir, 'transcriptions'), join(dir, 'recordings')]) {
    for (const name of (await namesIn(folder)).filter(isDraft)) await rm(join(folder, name), { force: true });
  }
}

/** Makes the header agree with the audio that is there. A file with none is removed, and gives false. */
async function mendWav(path: string): Promise<boolean> {
  const file = await open(path, 'r+');
  try {
    const { size } = await file.stat();
    if (size <= HEADER_BYTES) {
      // A file of the user's may have had the name first.
      if ('RIFF'.startsWith((await file.readFile('latin1')).slice(0, 4))) await rm(path);
      return false;
    }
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
