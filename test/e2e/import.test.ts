import { once } from 'node:events';
import { copyFile, mkdir, readdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { encodeWav } from '../../src/audio/wav/encode.ts';
import { exists } from '../../src/support/files.ts';
import { BUS_TOOLS, Bus } from '../support/bus.ts';
import { hashesIn, writeNoise } from '../support/card.ts';
import { Home } from '../support/home.ts';
import { importedState, killImport } from '../support/import.ts';
import { CLIP_RATE, CLIPS, ensureModel, speechSamples, TEST_MODEL } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

/** Two recordings, one of them in two pieces. */
async function makeCard(seconds: number): Promise<string> {
  const card = join(testScope().folder(), 'DJI');
  const names = [
    'TX01_MIC001_20260608_100000',
    `TX01_MIC002_20260608_1000${seconds}`,
    'TX02_MIC001_20260608_100000',
  ];
  for (const name of names) await writeNoise(join(card, `${name}_orig.wav`), { seconds, sampleRate: 96_000 });
  return card;
}

test('the summary says what was done, and the library has it', async () => {
  const home = new Home(testScope());
  const card = await makeCard(10);
  expect((await home.run('import', card, '--dry-run')).stdout).toContain('Would copy 3 files (9 MB).');
  const { code, stdout, stderr } = await home.run('import', card, '--no-transcribe');
  expect([code, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/^[0-9a-f]{8} {2}2026-06-08 10:00 {2}0:20 {2}TX01 MIC001 \(2 pieces joined\)$/m);
  expect(stdout).toContain('Copied and verified 3 files (9 MB). Added 2 recordings to the library.');
  expect((await home.json('list')).sessions).toHaveLength(2);
  expect(await home.json('import', card, '--no-transcribe')).toMatchObject({ copied: 0, known: 3 });
});

test('wrong use is named', async () => {
  const home = new Home(testScope());
  expect(await home.run('import', join(home.dir, 'absent'))).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Check that it is mounted'),
  });
  expect(await home.run('import', home.dir, '--variant', 'both')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('original, edited, all'),
  });
});

test('killed at random points, the next run ends with identical bytes', async () => {
  const card = await makeCard(50);
  const args = [card, '--no-transcribe', '--set', 'import.browse_tree=date'];
  const clean = new Home(testScope());
  const began = performance.now();
  await clean.json('import', ...args);
  const milliseconds = performance.now() - began;
  const expected = await importedState(clean);
  expect(Object.values(expected)).toEqual(expect.arrayContaining(Object.values(await hashesIn(card))));

  // The first part of a run is Node starting.
  const share = fc.integer({ min: 40, max: 95 });
  for (const percents of fc.sample(fc.tuple(share, share), { numRuns: 4, unbiased: true })) {
    const home = new Home(testScope());
    for (const percent of percents) await killImport(home, args, (milliseconds * percent) / 100);
    await home.json('import', ...args);
    expect(await importedState(home)).toEqual(expected);
  }
});

test('Ctrl-C leaves no draft behind', async () => {
  const home = new Home(testScope());
  const card = await makeCard(50);
  const child = home.spawn('import', card, '--no-transcribe');
  const exit = once(child, 'exit');
  await until('the import to begin', () => exists(join(home.dir, 'raw')));
  child.kill('SIGINT');
  await exit;
  const names = await readdir(home.dir, { recursive: true });
  expect(names.filter((name) => /(^|\/)\./.test(name))).toEqual([]);
});

test('processes started together copy each file once', async () => {
  const home = new Home(testScope());
  const card = await makeCard(20);
  const reports = await Promise.all([1, 2, 3].map(() => home.json('import', card, '--no-transcribe')));
  expect(reports.map(({ copied }) => copied).sort()).toEqual([0, 0, 3]);
});

test('float speech far above full scale is transcribed across the join, by the run after a failed one', async () => {
  await ensureModel();
  const scope = testScope();
  const [home, card] = [new Home(scope), scope.folder()];
  const loud = speechSamples(1, CLIPS.garden, 2, CLIPS.river, 1).map((sample) => sample * 40);
  const pieces = { '100000': loud.subarray(0, 2 * CLIP_RATE), '100002': loud.subarray(2 * CLIP_RATE) };
  for (const [time, samples] of Object.entries(pieces)) {
    const wav = encodeWav(samples, { sampleRate: CLIP_RATE, channels: 1, bitDepth: 32 });
    await writeFile(join(card, `TX01_MIC001_20260608_${time}_orig.wav`), wav);
  }
  expect(
    await home.run('import', card, '--set', `transcription.model=${home.dir}/absent.gguf`),
  ).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('Added 1 recording'),
    stderr: expect.stringContaining('again to transcribe 1 recording'),
  });
  const args = ['import', card, '--set', `transcription.model=${TEST_MODEL}`];
  expect(await home.json(...args)).toMatchObject({ copied: 0, transcribed: 1 });
  expect(await home.json(...args)).toMatchObject({ transcribed: 0 });
  expect((await home.json('search', 'yellow flowers')).matches).toMatchObject([{ title: 'TX01 MIC001' }]);
  expect((await home.json('search', 'river')).matches[0].seconds).toBeGreaterThan(3);
  expect((await home.json('info', 'last:1')).peak_db).toBeGreaterThan(20);
});

describeWith(BUS_TOOLS, 'on a desktop', () => {
  test('the summary comes as a notification too, unless those are off', async () => {
    const scope = testScope();
    const bus = await Bus.start(scope);
    const shown = await bus.serveNotifications();
    const home = new Home(scope, bus.env);
    const args = ['import', await makeCard(10), '--no-transcribe'];
    await home.json(...args);
    await home.json(...args, '--set', 'desktop_notifications=false');
    expect(shown).toMatchObject([
      { title: 'Import finished', body: expect.stringContaining('Added 2 recordings') },
    ]);
  });
});

describeWith(['ffmpeg'], 'with sessions.save_format', () => {
  test('imported takes follow it, and the raw copies stay as they were', async () => {
    const [home, card] = [new Home(testScope()), join(testScope().folder(), 'CARD')];
    await mkdir(card);
    await copyFile(CLIPS.garden.path, join(card, 'memo.wav'));
    await home.json('import', card, '--no-transcribe', '--set', 'sessions.save_format=flac');
    expect((await home.json('info', 'last:1')).audio).toMatch(/001\.flac$/);
    expect(Object.values(await hashesIn(join(home.dir, 'raw')))).toContain(
      (await hashesIn(card))['memo.wav'],
    );
  });
});
