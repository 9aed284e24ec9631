// Copies a take's audio from one folder of its session to another. A row is no proof that its audio is there.

import { exists, namesIn, sha256Of } from '../../support/files.ts';
import { audioFile, audioPath, idOf, numbered, takeNumberOf } from '../layout.ts';
import { conflictCopiesOf } from '../store/corrections.ts';
import type { Entry } from '../store/manifest.ts';
import type { Session } from '../store/session.ts';
import { ELSEWHERE, type Take } from '../types.ts';

export interface CopyOptions {
  /** Writes a smaller copy of a WAV at the path given, and says of what type. Undefined copies it as it is. */
  readonly archive?: { readonly type: string; make(wav: string, path: string): Promise<void> };
  /** The caller flushes many files at once. */
  readonly unflushed?: boolean;
}

/** The hash of the take's audio. Undefined when its file is gone, has not arrived, or is another take's. */
export async function audioHash(
  { dir, writer: { folder } }: Session,
  row: Take,
): Promise<string | undefined> {
  if (row[ELSEWHERE]) return sha256Of(audioFile(dir, row));
  const path = audioPath(row);
  const { sha256 } = (await folder.look(path)) ?? {};
  const isOwn = (entry: Entry) => entry.of === idOf(row);
  if (!sha256 || folder.manifest.at(path).some((entry) => isOwn(entry) && entry.sha256 === sha256))
    return sha256;
  // Another machine may have renumbered takes since the record was read.
  if (row.machine) await folder.manifest.load();
  const entries = folder.manifest.at(path).filter((entry) => entry.of && (entry.sha256 ?? sha256) === sha256);
  if (entries.length > 0 && !entries.some(isOwn)) return undefined;
  // It may have lost its name to another file, and not have been put in place yet.
  return row.machine && (await conflictCopiesOf(dir, path)).length > 0 ? undefined : sha256;
}

/** The entries of the audio that was written whole for the take, under any number. */
export function audioWritten({ writer: { folder } }: Session, row: Take): Entry[] {
  const isIt = ({ of, pending, path }: Entry) =>
    of === idOf(row) && !pending && path.startsWith('recordings/');
  const here = folder.manifest.at(audioPath(row)).filter(isIt);
  return here.length > 0 ? here : folder.manifest.all().filter(isIt);
}

/** The rows whose audio never reached the folder. What was there once, and is gone, the user has deleted. */
export async function awaitingAudio(session: Session): Promise<Take[]> {
  const { manifest } = session.writer.folder;
  const awaiting: Take[] = [];
  // Takes from before manifests name no machine, and nothing tells what became of their audio.
  for (const row of session.data.recordings.filter(
    (one) => one.machine && !one.audio_removed && !one[ELSEWHERE],
  )) {
    const entries = manifest.at(audioPath(row));
    if (entries.some(({ of, pending }) => of === row.id && !pending)) continue;
    const isThere =
      (entries.length === 0 || entries.some(({ of }) => of === row.id)) &&
      (await exists(audioFile(session.dir, row)));
    if (!isThere && audioWritten(session, row).length === 0) awaiting.push(row);
  }
  return awaiting;
}

/** Gives the number that the take has here, or the one it wants if no take has it, or else one that nothing has. */
export type Numbers = (wanted?: Take) => number;

export async function freeNumbers(session: Session): Promise<Numbers> {
  const { folder } = session.writer;
  const texts = new Set((await namesIn(folder.pathOf('transcriptions'))).map(takeNumberOf));
  const given = new Set<number>();
  let used: { rows: readonly Take[]; numbers: Set<number>; byId: Map<string, number> } | undefined;
  return (row) => {
    const { recordings, deleted_takes = [], tombstones } = session.data;
    if (used?.rows !== recordings) {
      const byId = new Map(recordings.filter((one) => !one[ELSEWHERE]).map((one) => [idOf(one), one.take]));
      used = { rows: recordings, numbers: new Set(byId.values()), byId };
    }
    const own = row && used.byId.get(idOf(row));
    if (own) return own;
    const isReturning =
      row &&
      (tombstones?.[idOf(row)] || folder.manifest.at(audioPath(row)).some(({ of }) => of === idOf(row)));
    const isFree =
      row &&
      !given.has(row.take) &&
      !used.numbers.has(row.take) &&
      (isReturning || !(texts.has(row.take) || deleted_takes.includes(row.take)));
    let number = isFree ? row.take : session.nextTake();
    while (!isFree && (given.has(number) || texts.has(number))) number++;
    given.add(number);
    // A take that starts meanwhile must not get it.
    session.writer.highestFile = Math.max(session.writer.highestFile, number);
    return number;
  };
}

/** Gives the row with its name in `to`. Without a `sha256` there is no audio, which holds nothing up. */
export async function copyAudio(
  from: Session,
  to: Session,
  row: Take,
  sha256: string | undefined,
  numbers: Numbers,
  { archive, unflushed }: CopyOptions = {},
): Promise<Take> {
  const source = audioFile(from.dir, row);
  const { folder } = to.writer;
  const put = { of: idOf(row), isNew: true, unflushed };
  const isOthers = (path: string) => folder.manifest.at(path).some(({ of }) => of !== put.of);
  for (let number = numbers(row); ; number = numbers()) {
    const plain = numbered(row, number);
    if (!sha256) {
      if (await exists(audioFile(to.dir, plain))) continue;
      return plain;
    }
    const small = archive && row.filename.endsWith('.wav') && numbered(row, number, archive.type);
    if (isOthers(audioPath(plain)) || (small && isOthers(audioPath(small)))) continue;
    if (small && archive) {
      const { make } = archive;
      const verdict = await folder
        .put(audioPath(small), { make: (path) => make(source, path) }, put)
        .catch(() => {
          // It goes as a WAV. `archiveTakes` tries once more, and says why it fails.
          archive = undefined;
        });
      if (verdict === 'write') return small;
    }
    if (['write', 'adopt'].includes(await folder.put(audioPath(plain), { from: source, sha256 }, put)))
      return plain;
  }
}
