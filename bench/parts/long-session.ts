import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { places } from '../../src/config/places.ts';
import {
  audioFile,
  lineOf,
  newSessionId,
  sessionText,
  takeStem,
  transcriptFile,
} from '../../src/session/layout.ts';
import type { SessionData, Take } from '../../src/session/types.ts';
import { isoTime } from '../../src/support/time.ts';
import { fedDaemon, MONO } from '../../test/support/feed.ts';
import { Home } from '../../test/support/home.ts';
import { TONE } from '../../test/support/library.ts';
import { CLIPS, ensureModel, speechSamples } from '../../test/support/speech.ts';
import { exec } from '../../test/support/tools.ts';
import { QUIET } from '../../test/support/tui.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';
import { cpuSeconds } from '../processes.ts';

/** What the first save, and each further take, cost in a session of 5,000. It is laid out as the first release wrote it. */
export async function run({ scope, quick, report }: Bench): Promise<void> {
  await ensureModel();
  const home = new Home(scope);
  await home.configure(QUIET);
  const count = quick ? 500 : 5000;
  const dir = writeSession(places(home.env).scratch, count);
  const engine = await fedDaemon(home, MONO);
  const { pid } = await engine.status();
  const settle = async () => {
    for (let before = -1; cpuSeconds(pid) - before > 0.005; await sleep(400)) before = cpuSeconds(pid);
  };
  await engine.request('open', { dir });
  await settle();
  const script = 'cp -r "$1" "$2" && find "$2" -type f -exec sha256sum {} + >/dev/null';
  const plain = await millisecondsOf(() =>
    exec('sh', ['-c', script, 'sh', dir, join(scope.folder(), 'copy')]),
  );
  const ours = await millisecondsOf(() => engine.request('save'));
  report(
    atMost(
      `The first save of ${count} takes, ${(ours / 1000).toFixed(1)} s, against cp and sha256sum`,
      ours / plain,
      3,
      ' ×',
      1,
    ),
  );
  const written = () => Number(/wchar: (\d+)/.exec(readFileSync(`/proc/${pid}/io`, 'utf8'))?.[1]);
  const costs: [number, number][] = [];
  for (const clip of [CLIPS.garden, CLIPS.train, CLIPS.kitchen, CLIPS.river, CLIPS.winter]) {
    await engine.feed(speechSamples(1, clip, 1));
    await settle();
    const before = [cpuSeconds(pid), written()] as const;
    await engine.request('grab', { seconds: 4.5, wait: true });
    await settle();
    costs.push([cpuSeconds(pid) - before[0], (written() - before[1]) / 1e6]);
  }
  report(
    atMost("A new take with its text: the engine's CPU", median(costs.map(([cpu]) => cpu)), 0.3, ' s', 2),
  );
  report(atMost('The same: bytes written', median(costs.map(([, mb]) => mb)), 2, ' MB', 2));
}

function writeSession(parent: string, count: number): string {
  const session_id = newSessionId(new Date());
  const dir = join(parent, session_id);
  for (const part of ['recordings', 'transcriptions']) mkdirSync(join(dir, part), { recursive: true });
  const recordings = Array.from({ length: count }, (_, at): Take => {
    const text = `${at} ${CLIPS.garden.text} ${CLIPS.train.text} ${CLIPS.river.text}`;
    const timestamp = isoTime(new Date(Date.now() - (count - at) * 60_000));
    const audio = { duration_seconds: 1, channels: 1, samplerate: 16_000 };
    const row = {
      take: at + 1,
      filename: `${takeStem(at + 1)}.wav`,
      timestamp,
      ...audio,
      kind: 'auto',
      status: 'done',
      text,
      new_text: text,
    } as const;
    writeFileSync(audioFile(dir, row), TONE);
    writeFileSync(transcriptFile(dir, row, 'md'), lineOf(text));
    writeFileSync(
      transcriptFile(dir, row, 'json'),
      JSON.stringify({ text, new_text: text, segments: [{ start: 0, end: 1, text }] }),
    );
    return row;
  });
  const transcriptions = recordings.map(({ text = '' }) => text);
  const data: SessionData = {
    format_version: 1,
    session_id,
    created_at: isoTime(),
    title: null,
    saved: false,
    save_location: null,
    recordings,
    transcriptions,
  };
  writeFileSync(join(dir, 'transcript.md'), sessionText(data));
  writeFileSync(join(dir, 'session.json'), JSON.stringify(data, null, 2));
  return dir;
}
