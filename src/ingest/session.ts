import { createHash } from 'node:crypto';
import { copyFile, rename, rm } from 'node:fs/promises';
import { join, parse } from 'node:path';
import type { WavLayout } from '../audio/wav/header.ts';
import { audioFile, audioPath, savedFolderName } from '../session/layout.ts';
import { Session } from '../session/store/session.ts';
import type { Take } from '../session/types.ts';
import { exists, makeFolder, namesIn } from '../support/files.ts';
import { isoTime } from '../support/time.ts';
import { type Reading, share, syncFile } from './bytes.ts';
import { joinWavs } from './join.ts';
import type { LedgerEntry } from './ledger.ts';
import { type Recording, secondsOf } from './recordings.ts';

/** Hidden, so that the library does not list a session before it is whole. */
const STAGE = '.earshot-import-';

/** The same for the same recording in any time zone, so that a run cut short cannot make its session twice. */
export function importedSessionId([{ file }]: Recording, first: LedgerEntry): string {
  const time = file.dji?.clock ?? first.recorded_at.slice(0, 19);
  const hash = createHash('sha256').update(`${first.name.toLowerCase()} ${first.sha256}`).digest('hex');
  return `session_${time.replace(/[-:]/g, '').replace('T', '_')}_${hash.slice(0, 8)}`;
}

export function titleOf([{ file }]: Recording): string {
  return file.dji ? `${file.dji.transmitter} ${file.dji.counter}` : parse(file.path).name;
}

export const lengthOf = (recording: Recording) =>
  recording.reduce((sum, { file }) => sum + secondsOf(file.audio), 0);

interface NewImport {
  readonly id: string;
  /** The mirror's copy of each piece. */
  readonly copies: readonly string[];
  readonly firstSha256: string;
  readonly saved: string;
}

/** Makes a saved session of one take, and gives its folder. */
export async function createImportedSession(
  recording: Recording,
  { id, copies, firstSha256, saved }: NewImport,
  reading: Reading,
) {
  const { recordedAt, audio } = recording[0].file;
  const take: Take = {
    take: 1,
    // The same on any machine that imports it.
    id: id.slice(-8),
    filename: '001.wav',
    timestamp: isoTime(recordedAt),
    duration_seconds: lengthOf(recording),
    channels: audio.channels,
    samplerate: audio.sampleRate,
    kind: 'import',
    status: 'recorded',
  };
  const session = Session.blank(saved, { title: titleOf(recording), createdAt: recordedAt, saved: true });
  const stage = join(saved, STAGE + id);
  try {
    await makeFolder(join(stage, 'recordings'));
    const joined = await writeAudio(recording, copies, audioFile(stage, take), reading);
    const dir = await freeName(join(saved, savedFolderName(session.data)));
    session.dir = stage;
    await session.writer.folder.adopt(audioPath(take), take.id, joined ?? firstSha256);
    await session.update({ session_id: id, save_location: dir, recordings: [take] });
    await rename(stage, dir);
    return dir;
  } finally {
    await rm(stage, { recursive: true, force: true }).catch(() => {});
  }
}

/** Removes what a killed run left in the save folder. */
export async function clearStages(saved: string): Promise<void> {
  for (const name of await namesIn(saved)) {
    if (name.startsWith(STAGE)) await rm(join(saved, name), { recursive: true, force: true });
  }
}

/** Gives the hash of a file that was joined from several. */
async function writeAudio(recording: Recording, copies: readonly string[], to: string, reading: Reading) {
  const parts = recording.map(({ file: { audio } }, index) => ({
    path: copies[index] as string,
    layout: audio.layout as WavLayout,
    frames: audio.frames,
  }));
  if (parts.length > 1) return joinWavs(parts, to, reading);
  const from = copies[0] as string;
  if (!(await share(from, to))) await copyFile(from, to);
  await syncFile(to);
  return undefined;
}

async function freeName(wanted: string): Promise<string> {
  for (let attempt = 1; ; attempt++) {
    const dir = attempt === 1 ? wanted : `${wanted}_${attempt}`;
    if (!(await exists(dir))) return dir;
  }
}
