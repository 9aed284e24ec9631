import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Engine, Home, MAIN } from '../../test/support/home.ts';
import { PipeWire } from '../../test/support/pipewire.ts';
import { commandLine, descendants } from '../../test/support/processes.ts';
import { CLIPS, ensureModel } from '../../test/support/speech.ts';
import { exec } from '../../test/support/tools.ts';
import { until } from '../../test/support/wait.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';
import { cpuPercent, memoryMb } from '../processes.ts';

/** The daemon with its default settings, on a real PipeWire that plays faint noise. */
export async function run(bench: Bench): Promise<void> {
  const { scope, quick, report } = bench;
  await ensureModel('whisper-base');
  const rig = await PipeWire.start(scope);
  const home = new Home(scope, rig.env);
  const engine = await home.daemon('--set', 'desktop_notifications=false');
  const { pid } = await engine.status((status) => status.input.ok && status.provider.ready);
  const room = join(home.dir, 'room.wav');
  await exec('sox', ['-n', room, 'synth', '140', 'pinknoise', 'gain', '-45']);
  rig.play(room).catch(() => {});
  await sleep(10_000);

  const idle = () => cpuPercent([pid, ...descendants(pid)], quick ? 10 : 50);
  report(atMost('Engine and capture tool, idle', await idle(), 2, '% of a core', 2));
  await engine.request('auto', { mode: 'on' });
  report(atMost('The same, armed in a quiet room', await idle(), 2, '% of a core', 2));
  await engine.request('auto', { mode: 'off' });
  if (!quick) await engine.status((status) => status.buffered_seconds === status.buffer_seconds);
  report(atMost('Engine memory, ring full', memoryMb(pid), 130, ' MB'));

  await workerRelease(bench, rig, engine, pid);
  await toggleTime(bench, home, engine);
}

async function workerRelease({ report }: Bench, rig: PipeWire, engine: Engine, pid: number): Promise<void> {
  const hasWorker = () => descendants(pid).some((child) => commandLine(child).includes('__speech'));
  const takeToText = async () => {
    await engine.request('start', { preroll: 0 });
    await rig.play(CLIPS.garden.path);
    return millisecondsOf(() => engine.request('stop', { wait: true }));
  };
  await engine.request('set', { values: { 'transcription.release_after_seconds': 5 } });
  await takeToText();
  const warm = await takeToText();
  const gone = await millisecondsOf(() => until('the worker to end', () => !hasWorker()));
  report({
    name: 'Speech worker gone, with a release time of 5 s',
    value: `after ${(gone / 1000).toFixed(1)} s`,
  });
  report({
    name: 'Stop to text of a 3 s take, worker warm and released',
    value: `${warm.toFixed(0)} and ${(await takeToText()).toFixed(0)} ms`,
  });
}

async function toggleTime({ report }: Bench, home: Home, engine: Engine): Promise<void> {
  await engine.request('set', { values: { 'transcription.auto_transcribe': false } });
  const time = (...args: string[]) => millisecondsOf(() => exec(process.execPath, args, { env: home.env }));
  const [bare, starts, stops]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < 15; round++) {
    for (const times of [starts, stops]) {
      bare.push(await time('-e', '0'));
      times.push(await time(MAIN, 'toggle'));
      // One that follows sooner waits 0.3 s, to see whether it is a held key's repeat.
      await sleep(1200);
    }
  }
  for (const [name, times] of Object.entries({ starting: starts, stopping: stops })) {
    const figure = atMost(
      `\`earshot toggle\`, ${name} a take, against \`node -e 0\``,
      median(times) / median(bare),
      2,
      ' ×',
      2,
    );
    report({
      ...figure,
      value: `${figure.value} (${median(times).toFixed(0)} and ${median(bare).toFixed(0)} ms)`,
    });
  }
}
