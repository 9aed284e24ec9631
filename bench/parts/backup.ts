import { once } from 'node:events';
import { join } from 'node:path';
import { findTool } from '../../src/support/tools.ts';
import { largeIn, savedIn, saveIn } from '../../test/support/backup.ts';
import { readCounter, writeCounter } from '../../test/support/counter.ts';
import { NO_TEXT } from '../../test/support/feed.ts';
import type { Home } from '../../test/support/home.ts';
import { PipeWire } from '../../test/support/pipewire.ts';
import { BUCKET, S3, S3_KEYS } from '../../test/support/s3.ts';
import { exec } from '../../test/support/tools.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';
import { memoryMb } from '../processes.ts';

/** Against a real SeaweedFS on the same two cores. */
export async function run(bench: Bench): Promise<void> {
  const s3 = await S3.start(bench.scope);
  await largeTakes(bench, s3);
  await manySessions(bench, s3);
}

async function largeTakes({ scope, quick, report }: Bench, s3: S3): Promise<void> {
  const rig = await PipeWire.start(scope);
  const home = await s3.home(scope, 'unused', {}, { ...S3_KEYS, ...rig.env });
  const mebibytes = quick ? 256 : 2048;
  await largeIn(home, mebibytes);
  const remote = {
    RCLONE_CONFIG: '',
    RCLONE_S3_PROVIDER: 'SeaweedFS',
    RCLONE_S3_ENDPOINT: s3.url,
    RCLONE_S3_ENV_AUTH: 'true',
    RCLONE_S3_NO_CHECK_BUCKET: 'true',
  };
  const [ours, theirs, peaks]: [number[], number[], number[]] = [[], [], []];
  for (let round = 0; round < 3; round++) {
    const copy = () =>
      exec('rclone', ['copy', savedIn(home), `:s3:${BUCKET}/rclone-${round}`], {
        env: { PATH: process.env.PATH, HOME: home.dir, ...S3_KEYS, ...remote },
      });
    if (findTool('rclone')) theirs.push(await millisecondsOf(copy));
    ours.push(
      await millisecondsOf(async () =>
        peaks.push(await peakOf(home, 'backup', '--set', `backup.url=s3://${BUCKET}/ours-${round}`)),
      ),
    );
  }
  const seconds = (times: number[]) => `${(median(times) / 1000).toFixed(1)} s`;
  const figure = atMost(
    `${mebibytes} MiB against \`rclone copy\``,
    median(ours) / median(theirs),
    1.3,
    ' ×',
    2,
  );
  report({ ...figure, value: `${figure.value} (${seconds(ours)} and ${seconds(theirs)})` });
  report(atMost('Its peak memory', Math.max(...peaks), 200, ' MB'));

  const engine = await home.daemon(...NO_TEXT);
  await engine.status(({ input }) => input.ok);
  await engine.request('start', { preroll: 0 });
  await engine.request('set', { values: { 'backup.auto': true } });
  await engine.status(({ backup }) => backup?.state === 'sending');
  await rig.play(await writeCounter(join(home.dir, 'counter.wav'), 10));
  const { breaks, first, last } = await readCounter((await engine.request('stop', {})).audio ?? '');
  const isExact = breaks === 0 && first === 1 && last === 480_000;
  report({
    name: 'A take recorded during the upload',
    value: isExact ? 'frame-exact' : `${breaks} breaks`,
    target: 'frame-exact',
    met: isExact,
  });
  await engine.status(({ backup }) => backup?.state === 'current');
  await engine.request('quit', {});
}

async function manySessions({ scope, quick, report }: Bench, s3: S3): Promise<void> {
  const home = await s3.home(scope, 'many');
  const sessions = quick ? 100 : 1000;
  for (let at = 0; at < sessions; at++) await saveIn(home, `Session ${at}`, 'One.', 'Two.', 'Three.');
  const first = await millisecondsOf(() => home.json('backup'));
  report({
    name: `A first run over ${sessions} sessions of three takes`,
    value: `${(first / 1000).toFixed(0)} s`,
  });
  const again: number[] = [];
  for (let round = 0; round < 3; round++) again.push(await millisecondsOf(() => home.json('backup')));
  report(atMost('A second run', median(again) / 1000, 2, ' s', 2));
}

async function peakOf(home: Home, ...args: string[]): Promise<number> {
  const child = home.spawn(...args);
  let peak = 0;
  const watch = setInterval(() => {
    peak = memoryMb(child.pid as number, 'VmHWM') || peak;
  }, 50);
  const [code] = await once(child, 'exit').finally(() => clearInterval(watch));
  if (code !== 0) throw new Error('The backup failed.');
  return peak;
}
