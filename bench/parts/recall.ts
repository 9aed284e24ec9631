import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fedDaemon, MONO, NO_TEXT, STEREO } from '../../test/support/feed.ts';
import { Home } from '../../test/support/home.ts';
import { PipeWire } from '../../test/support/pipewire.ts';
import { CLIP_RATE, ensureModel, speechSamples, speechWav } from '../../test/support/speech.ts';
import { Terminal } from '../../test/support/terminal.ts';
import { exec } from '../../test/support/tools.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';
import { cpuPercent, memoryMb } from '../processes.ts';
import { errorPercent, joined, readRuns, secondsOf } from '../speech/corpus.ts';

export async function run(bench: Bench): Promise<void> {
  await ensureModel('whisper-base');
  if (bench.corpus) await reading(bench, bench.corpus);
  await longMemory(bench);
}

/** Rings of two minutes of read speech, in the real app. */
async function reading({ scope, quick, report }: Bench, corpus: string): Promise<void> {
  const clips = (await readRuns(corpus)).flat();
  const rings = Array.from({ length: quick ? 2 : 5 }, () => {
    const own = [];
    while (own.length === 0 || secondsOf(joined(own)) + secondsOf(clips[0] as (typeof clips)[0]) < 119)
      own.push(clips.shift() as (typeof clips)[0]);
    return joined(own);
  });
  const times = { warm: [] as number[], released: [] as number[], all: [] as number[], file: [] as number[] };
  const texts = { recalled: [] as string[], file: [] as string[] };
  for (const { samples } of rings) {
    const home = new Home(scope);
    await home.configure({ desktop_notifications: false });
    const engine = await fedDaemon(home, MONO);
    const app = Terminal.earshot(home);
    await app.shows('r rewind');
    for (const state of ['released', 'warm'] as const) {
      // A whole ring of other audio, so that no text is left from before.
      await engine.feed(speechSamples(120, samples));
      const began = performance.now();
      app.press('r');
      times[state].push((await app.paints(/-\d:\d\d [│┃]/)) - began);
      if (state === 'warm') times.all.push((await app.paints(/\d+ utterances/)) - began);
      app.press('escape');
      await app.shows('r rewind');
    }
    texts.recalled.push((await home.json('recall')).text);
    app.press('ctrl+c');
    await engine.request('quit', {});
    const file = join(home.dir, 'ring.wav');
    writeFileSync(file, speechWav(samples));
    times.file.push(
      await millisecondsOf(async () => texts.file.push((await home.run('transcribe', file)).stdout)),
    );
  }
  const seconds = (some: number[]) => median(some) / 1000;
  report(atMost('`r` to the newest line, model warm', seconds(times.warm), 1, ' s', 2));
  report(atMost('The same, model released', seconds(times.released), 2, ' s', 2));
  const length = median(rings.map(({ samples }) => samples.length / CLIP_RATE)).toFixed(0);
  report(
    atMost(
      `A ring of ${length} s readable, against \`transcribe\``,
      seconds(times.all),
      Number(seconds(times.file).toFixed(1)),
      ' s',
      1,
    ),
  );
  report({
    name: 'Word errors of recall, and of `transcribe`',
    value: [texts.recalled, texts.file]
      .map((heard) => `${errorPercent(rings, heard).toFixed(1)}%`)
      .join(' and '),
  });
}

async function longMemory({ scope, quick, report }: Bench): Promise<void> {
  const minute = Float32Array.from({ length: 60 * 48_000 * 2 }, (_, at) => 0.01 * Math.sin(at));
  const rig = await PipeWire.start(scope);
  const room = join(scope.folder(), 'room.wav');
  await exec('sox', ['-n', room, 'synth', '120', 'pinknoise', 'gain', '-45']);
  const memory: number[] = [];
  const live: number[] = [];
  for (const minutes of [0, 60]) {
    const args = [...NO_TEXT, '--set', `memory_minutes=${minutes}`];
    const engine = await fedDaemon(new Home(scope), STEREO, ...args);
    for (let fed = 0; fed < 65; fed++) await engine.feed(minute);
    memory.push(memoryMb(engine.process.pid as number));
    await engine.request('quit', {});
    live.push((await new Home(scope, rig.env).daemon(...args)).process.pid as number);
  }
  rig.play(room).catch(() => {});
  await sleep(10_000);
  const [without = 0, along = 0] = await Promise.all(live.map((pid) => cpuPercent([pid], quick ? 10 : 40)));
  report(
    atMost('An hour of long memory: more memory', (memory[1] as number) - (memory[0] as number), 130, ' MB'),
  );
  report(atMost('The same: more of a core', along - without, 0.5, '%', 2));
}
