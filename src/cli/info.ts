import { stat } from 'node:fs/promises';
import { type Measurement, measureFile } from '../audio/dsp/measure.ts';
import { openAudio } from '../audio/file.ts';
import { audioFile } from '../session/layout.ts';
import type { LibrarySession } from '../session/library/library.ts';
import type { Take } from '../session/types.ts';
import { messageOf } from '../support/errors.ts';
import { count, formatBytes } from '../support/text.ts';
import { formatDuration } from '../support/time.ts';
import { type Call, print, warn } from './command.ts';
import { firstWords, liveSession, localTime, stateOf, summaryOf, targetOf } from './library.ts';
import { progressBar } from './progress.ts';
import { table } from './table.ts';

interface AudioFacts extends Measurement {
  readonly audio: string;
  readonly bytes: number;
  readonly duration_seconds: number | null;
  readonly channels: number;
  readonly samplerate: number;
}

/** A take whose audio cannot be read still has its row and its text. */
type TakeFacts = Omit<Take, 'duration_seconds'> &
  Partial<AudioFacts> & { readonly audio: string; readonly audio_error?: string };

export async function run(call: Call): Promise<void> {
  const { session, take, file } = await targetOf(call);
  if (!session) {
    const facts = await audioFacts(file);
    return print(call, facts, table(audioRows(facts)));
  }
  if (!take) return describeSession(call, session);
  const facts = await takeFacts(session, take);
  const rows = [
    ['Session', [session.id, session.title].filter(Boolean).join('  ')],
    ['Take', `${take.take} (${take.kind}, ${take.status}${take.clipped ? ', clipped' : ''})`],
    ['Date', localTime(take.timestamp)],
    ...(facts.audio_error ? [['Audio', facts.audio_error]] : audioRows(facts as AudioFacts)),
    ...(take.error ? [['Error', take.error]] : []),
  ];
  print(call, { session: session.id, ...facts }, [table(rows), take.text].filter(Boolean).join('\n\n'));
}

async function describeSession(call: Call, session: LibrarySession): Promise<void> {
  const live = await liveSession();
  const bar = progressBar();
  const takes: TakeFacts[] = [];
  for (const take of session.takes) {
    bar.update(`Measuring take ${take.take}`, takes.length / session.takes.length);
    takes.push(await takeFacts(session, take));
  }
  bar.clear();
  const { id, title, dir, saved_dir } = session;
  const head = [
    ['Session', id],
    ['Title', title ?? ''],
    ['Date', localTime(session.created_at)],
    ['Length', `${formatDuration(session.duration_seconds)} in ${count(takes.length, 'take')}`],
    ['State', stateOf(session, live)],
    ['Folder', dir],
    ['Saved in', saved_dir === dir ? '' : (saved_dir ?? '')],
  ].filter(([, value]) => value);
  const rows = takes.map((take) => [
    String(take.take),
    localTime(take.timestamp).slice(11),
    formatDuration(take.duration_seconds ?? 0),
    ...[take.peak_db, take.rms_db, take.lufs].map((level) => decibels(level)),
    take.status === 'done' ? firstWords(take.text) : `(${take.status})`,
  ]);
  const names = ['TAKE', 'TIME', 'LENGTH', 'PEAK', 'RMS', 'LUFS', 'TEXT'];
  const body = rows.length > 0 ? `\n\n${table([names, ...rows], [0, 2, 3, 4, 5])}` : '';
  print(call, { ...summaryOf(session, live), takes }, table(head) + body);
  for (const { audio_error } of takes) if (audio_error) warn(audio_error);
}

async function takeFacts({ dir }: LibrarySession, take: Take): Promise<TakeFacts> {
  const audio = audioFile(dir, take);
  try {
    const facts = await audioFacts(audio);
    return { ...take, ...facts, duration_seconds: take.duration_seconds || facts.duration_seconds };
  } catch (error) {
    return { ...take, audio, audio_error: messageOf(error) };
  }
}

async function audioFacts(audio: string): Promise<AudioFacts> {
  const { format, seconds = null, close } = await openAudio(audio);
  await close();
  const { size: bytes } = await stat(audio);
  const shape = { duration_seconds: seconds, channels: format.channels, samplerate: format.sampleRate };
  return { audio, bytes, ...shape, ...(await measureFile(audio)) };
}

function audioRows({
  audio,
  bytes,
  duration_seconds,
  channels,
  samplerate,
  peak_db,
  rms_db,
  lufs,
}: AudioFacts) {
  return [
    ['Audio', audio],
    ['Length', duration_seconds === null ? 'unknown' : formatDuration(duration_seconds)],
    ['Format', `${count(channels, 'channel')}, ${samplerate} Hz, ${formatBytes(bytes)}`],
    ['Peak', decibels(peak_db, ' dBFS')],
    ['RMS', decibels(rms_db, ' dBFS')],
    ['Loudness', decibels(lufs, ' LUFS')],
  ];
}

const decibels = (level: number | null | undefined, unit = '') =>
  typeof level === 'number' ? level.toFixed(1) + unit : '-';
