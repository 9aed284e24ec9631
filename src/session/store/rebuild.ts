import { stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { openWav } from '../../audio/wav/reader.ts';
import { namesIn } from '../../support/files.ts';
import { isoTime } from '../../support/time.ts';
import { newTexts, SCRATCH_NAME, takeNumberOf } from '../layout.ts';
import { FORMAT_VERSION, type SessionData, type Take } from '../types.ts';
import { readTranscript } from './transcript-file.ts';
import { isTake, isTakeId, isTime } from './validate.ts';

const FOLDER_NAME = /session_(\d{4})-?(\d\d)-?(\d\d)_(\d\d)-?(\d\d)-?(\d\d)(?:_(.*))?$/s;

/** Session data from the files in a folder, with whatever in `salvage` still makes sense. */
export async function rebuildSession(
  dir: string,
  salvage: Readonly<Record<string, unknown>>,
  origin: 'earshot' | 'omega-13',
): Promise<SessionData> {
  const name = basename(dir);
  const [, year, month, day, hour, minute, second, suffix] = FOLDER_NAME.exec(name) ?? [];
  const isSavedCopy = !SCRATCH_NAME.test(name);
  const rows = Array.isArray(salvage.recordings) ? salvage.recordings : [];
  const recordings = await takesFromFiles(dir, rows);
  // A take whose audio is gone still has its text.
  const numbers = new Set(recordings.map(({ take }) => take));
  const texts = (await namesIn(join(dir, 'transcriptions'))).filter(
    (file) => origin === 'earshot' && file.endsWith('.json'),
  );
  for (const file of texts) {
    const [take, filename] = [takeNumberOf(file), file.replace(/json$/, 'wav')];
    if (take && !numbers.has(take))
      recordings.push(await takeFromFile(dir, take, filename, rows.find((row) => row?.take === take) ?? {}));
  }
  recordings.sort((a, b) => a.take - b.take);
  const times = [salvage.created_at, year && `${year}-${month}-${day}T${hour}:${minute}:${second}`];
  const theirTexts = origin === 'omega-13' && Array.isArray(salvage.transcriptions) && salvage.transcriptions;
  return {
    format_version: FORMAT_VERSION,
    session_id: textOf(salvage.session_id) ?? name,
    created_at: withOffset(times.find(isTime) ?? (await stat(dir)).mtime.toISOString()),
    title: textOf(salvage.title) ?? (isSavedCopy && suffix ? suffix.replaceAll('_', ' ') : null),
    saved: isSavedCopy || salvage.saved === true,
    save_location: isSavedCopy ? dir : (textOf(salvage.save_location) ?? null),
    recordings,
    transcriptions: theirTexts ? theirTexts.filter(textOf) : newTexts(recordings),
  };
}

/** One take for each audio file, but for those `known`. What the files do not say comes from `rows`. */
export async function takesFromFiles(
  dir: string,
  rows: readonly Partial<Take>[],
  known = new Map<number, Take>(),
): Promise<Take[]> {
  const rowOf = new Map(rows.map((row) => [row?.filename, row]));
  const takes = new Map<number, Take>();
  for (const filename of await namesIn(join(dir, 'recordings'))) {
    const number = takeNumberOf(filename);
    const row = rowOf.get(filename);
    if (!number || /\.(md|json)$/i.test(filename) || known.has(number) || (takes.has(number) && !row))
      continue;
    takes.set(number, await takeFromFile(dir, number, filename, row ?? {}));
  }
  return [...takes.values()].sort((a, b) => a.take - b.take);
}

async function takeFromFile(dir: string, take: number, filename: string, row: Partial<Take>): Promise<Take> {
  const path = join(dir, 'recordings', filename);
  const wav = await openWav(path).catch(() => undefined);
  await wav?.close();
  const transcript = await readTranscript(dir, { filename });
  const seconds = wav
    ? wav.frames / wav.layout.sampleRate
    : Number(row.duration_seconds) || (transcript?.segments.at(-1)?.end ?? 0);
  const began = isTime(row.timestamp)
    ? row.timestamp
    : new Date((await stat(path).catch(() => stat(dir))).mtimeMs - seconds * 1000).toISOString();
  return {
    ...(isTake(row) ? row : { kind: 'manual', ...(isTakeId(transcript?.id) && { id: transcript.id }) }),
    take,
    filename,
    timestamp: withOffset(began),
    duration_seconds: seconds,
    channels: wav?.layout.channels ?? (Number(row.channels) || 0),
    samplerate: wav?.layout.sampleRate ?? (Number(row.samplerate) || 0),
    status: transcript ? 'done' : 'recorded',
    ...(transcript && {
      text: transcript.text,
      new_text: transcript.new_text,
      unclear: transcript.unclear,
      edited: transcript.edited,
    }),
  };
}

const textOf = (value: unknown) => (typeof value === 'string' && value ? value : undefined);

/** omega-13 wrote local times with no zone. */
const withOffset = (time: string) => (/[+-]\d\d:\d\d$/.test(time) ? time : isoTime(new Date(time)));
