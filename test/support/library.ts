import { mkdirSync, writeFileSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { encodeWav } from '../../src/audio/wav/encode.ts';
import { audioFile, sessionFile, takeStem } from '../../src/session/layout.ts';
import { Session } from '../../src/session/store/session.ts';
import type { Take, Transcript } from '../../src/session/types.ts';
import { isoTime } from '../../src/support/time.ts';

const RATE = 16_000;

/** A second of a 1 kHz tone that peaks at -20 dB. */
export const TONE = encodeWav(
  Float32Array.from({ length: RATE }, (_, frame) => 0.1 * Math.sin((2 * Math.PI * 1000 * frame) / RATE)),
  { sampleRate: RATE, channels: 1, bitDepth: 16 },
);

type Spoken = string | (Partial<Transcript> & { readonly text: string; readonly row?: Partial<Take> });

/** A session on disk, with one take for each of `spoken`. `when` is local time. */
export async function makeSession(
  parent: string,
  { when = '2026-01-15T10:30', title = '', saved = false },
  ...spoken: Spoken[]
): Promise<Session> {
  const session = await Session.create(parent, { title, saved, createdAt: new Date(when) });
  for (const one of spoken) {
    const { row, ...given } = typeof one === 'string' ? { text: one, row: {} } : one;
    const number = session.nextTake();
    const take: Take = {
      take: number,
      filename: `${takeStem(number)}.wav`,
      timestamp: isoTime(new Date(Date.parse(when) + number * 60_000)),
      duration_seconds: 1,
      channels: 1,
      samplerate: RATE,
      kind: 'manual',
      status: 'recorded',
    };
    await writeFile(audioFile(session.dir, take), TONE);
    await session.addTake(take);
    const segments = [{ start: 0, end: 1, text: given.text }];
    await session.setTranscript(number, { new_text: given.text, segments, ...given }, row);
  }
  return session;
}

/** A session laid out as omega-13 saves one: no version, no zone, no lengths, and `.mp4` whatever the audio. */
export async function makeOmegaSession(
  parent: string,
  texts: readonly string[],
  audio = TONE,
): Promise<string> {
  const dir = join(parent, 'omega13_session_2025-03-01_09-00-00_old_notes');
  await mkdir(join(dir, 'recordings'), { recursive: true });
  await mkdir(join(dir, 'transcriptions'));
  const recordings = [];
  for (const [index, text] of texts.entries()) {
    const filename = `${takeStem(index + 1)}.mp4`;
    await writeFile(audioFile(dir, { filename }), audio);
    await writeFile(join(dir, 'transcriptions', `${takeStem(index + 1)}.md`), text);
    const timestamp = `2025-03-01T09:0${index}:30.123456`;
    recordings.push({ filename, timestamp, duration_seconds: 0, channels: 1, samplerate: RATE });
  }
  const head = { session_id: 'session_20250301_090000_0a0b0c0d', created_at: '2025-03-01T09:00:00.654321' };
  const rest = { recordings, transcriptions: texts, saved: true, save_location: dir };
  await writeFile(join(dir, 'session.json'), JSON.stringify({ ...head, ...rest }, null, 2));
  return dir;
}

export const TAKES_A_SESSION = 20;
const WORDS_A_TAKE = 50;
/** Seven sessions in ten are English. The others cost more to fold. */
const ALPHABETS = [
  ...Array(7).fill('etaoinshrdlucmfw'),
  'eaisnrtéèàçulodô',
  'оеаинтсрвлкмдпуя',
  '的一是不了人我在有他这中大来上国',
];

/** Without audio, which the library never reads. Only the oldest take holds the needle. `say` gives a word for a random number. */
export function writeSession(
  home: string,
  index: number,
  takes = TAKES_A_SESSION,
  say?: (seed: number) => string,
): string {
  const createdAt = new Date(2025, 0, 1, index * 8);
  const saved = index % 2 === 0;
  const { dir, data } = Session.blank(join(home, saved ? 'saved' : 'sessions'), {
    title: `Meeting ${index}`,
    createdAt,
    saved,
  });
  mkdirSync(join(dir, 'transcriptions'), { recursive: true });
  const alphabet = ALPHABETS[index % ALPHABETS.length];
  let seed = index + 1;
  const below = (limit: number) => {
    seed = (seed * 48_271) % 0x7fff_ffff;
    return seed % limit;
  };
  const word = () =>
    say?.(below(2 ** 30)) ??
    Array.from({ length: 2 + below(6) }, () => alphabet[below(alphabet.length)]).join('');
  const recordings = Array.from({ length: takes }, (_, at): Take => {
    const segments = [0, 4, 8, 12, 16].map((start) => {
      const words = Array.from({ length: WORDS_A_TAKE / 5 }, word).join(' ');
      return {
        start,
        end: start + 4,
        text: index + at + start === 0 ? 'Needle in a haystack.' : `${words}.`,
      };
    });
    const text = segments.map((segment) => segment.text).join(' ');
    writeFileSync(
      join(dir, `transcriptions/${takeStem(at + 1)}.json`),
      JSON.stringify({ text, new_text: text, segments }, null, 2),
    );
    writeFileSync(join(dir, `transcriptions/${takeStem(at + 1)}.md`), `${text}\n`);
    return {
      take: at + 1,
      filename: `${takeStem(at + 1)}.wav`,
      timestamp: isoTime(new Date(createdAt.getTime() + at * 60_000)),
      duration_seconds: 20,
      channels: 2,
      samplerate: 48_000,
      kind: 'manual',
      status: 'done',
      timeline: { id: data.session_id, start: at * 60 * 48_000 },
      text,
      new_text: text,
      deliveries: { clipboard: { state: 'sent' } },
    };
  });
  const transcriptions = recordings.map(({ text }) => text);
  writeFileSync(sessionFile(dir), JSON.stringify({ ...data, recordings, transcriptions }, null, 2));
  return dir;
}
