import assert from 'node:assert/strict';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { openWav } from '../../src/audio/wav/reader.ts';
import { counterSamples, readCounter } from '../../test/support/counter.ts';
import { fedDaemon, NO_TEXT, STEREO } from '../../test/support/feed.ts';
import { Home, readSessionFile } from '../../test/support/home.ts';
import { exec } from '../../test/support/tools.ts';
import { until } from '../../test/support/wait.ts';
import type { Bench } from '../part.ts';

/** Real file systems: one that fills up and one that turns read-only, which need root, and a take past 4 GB. */
export async function run(bench: Bench): Promise<void> {
  if (process.getuid?.() === 0) await fullAndReadOnly(bench);
  else bench.report({ name: 'A full and a read-only file system', value: 'needs root' });
  if (!bench.quick) await past4Gb(bench);
}

async function fullAndReadOnly({ scope, report }: Bench): Promise<void> {
  const home = new Home(scope);
  const [scratch, saved] = [join(home.dir, 'sessions'), join(home.dir, 'saved')];
  for (const folder of [scratch, saved]) {
    await mkdir(folder);
    await exec('mount', ['-t', 'tmpfs', '-o', 'size=8m', 'tmpfs', folder]);
    scope.defer(() => exec('umount', [folder]));
  }
  await writeFile(join(scratch, 'filler'), Buffer.alloc(7_500_000));
  const engine = await fedDaemon(home, STEREO, ...NO_TEXT);
  const { save_location } = await engine.request('save');
  await exec('mount', ['-o', 'remount,ro', saved]);
  await engine.feed(counterSamples(1, 48_000));
  await engine.request('start');
  await engine.feed(counterSamples(48_001, 432_000));
  await engine.event('notice', ({ message }) => message.includes('the disk is full'));
  await rm(join(scratch, 'filler'));
  await engine.request('stop');
  const { audio } = await engine.event('take_started');
  await until('the take to come home', async () => (await readCounter(audio)).frames === 480_000);
  assert.deepEqual(await readCounter(audio), { first: 1, last: 480_000, frames: 480_000, breaks: 0 });
  report({
    name: 'A disk that fills in mid-take, then has room',
    value: 'told; brought home frame-exact',
    met: true,
  });

  await engine.status(({ session }) => session.sync_error?.includes('read-only'));
  await exec('mount', ['-o', 'remount,rw', saved]);
  await engine.event('notice', ({ message }) => message.includes('caught up'));
  assert.equal((await readSessionFile(save_location)).recordings.length, 1);
  report({ name: 'A save folder that is read-only, then writable', value: 'told; caught up', met: true });
}

async function past4Gb({ scope, report }: Bench): Promise<void> {
  const engine = await fedDaemon(new Home(scope), STEREO, ...NO_TEXT, '--set', 'recording.bit_depth=32');
  const [block, blocks] = [2 ** 21, 258];
  const samples = counterSamples(0, block);
  await engine.feed(samples);
  await engine.request('start', { preroll: 120 });
  for (let fed = 1; fed < blocks; fed++) await engine.feed(samples);
  await engine.request('stop');
  await engine.event('take_saved', ({ take }) => take === 1);
  const [first = '', second = ''] = engine.all('take_started').map(({ audio }) => audio);
  const [one, two] = await Promise.all([openWav(first), openWav(second)]);
  const seam = [...(await one.read(one.frames - 1, 1)), ...(await two.read(0, 1))];
  await Promise.all([one.close(), two.close()]);
  assert.deepEqual(seam, [...counterSamples((one.frames - 1) % block, 2)]);
  const met = one.frames + two.frames === block * blocks && one.layout.dataBytes === one.frames * 8;
  report({
    name: 'A take past 4 GB',
    value: `rolled over after ${one.frames} frames`,
    target: 'no frame lost',
    met,
  });
}
