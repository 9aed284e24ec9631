import { once } from 'node:events';
import { copyFile, mkdir } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { DEFAULTS } from '../../src/config/schema.ts';
import { trial } from '../../src/transcription/models/adoption.ts';
import { modelPath } from '../../src/transcription/models/catalogue.ts';
import { createSpeech } from '../../src/transcription/speech-worker.ts';
import { fedDaemon, MONO } from '../support/feed.ts';
import { Home, MAIN } from '../support/home.ts';
import { CLIPS, ensureModel, speechSamples, TEST_MODEL, timesHeard } from '../support/speech.ts';
import { Terminal } from '../support/terminal.ts';
import { testScope } from '../support/test-scope.ts';
import { homeWithFile, QUIET } from '../support/tui.ts';

beforeAll(() => ensureModel());

/** A home whose cache holds the test model under these names, and whose hub refuses everything. */
async function homeWith(names: readonly string[], config: object = {}) {
  const scope = testScope();
  const asked: string[] = [];
  const hub = createServer(({ url = '' }, response) => {
    asked.push(url.split('/')[2] ?? '');
    response.writeHead(403).end();
  }).listen(0, '127.0.0.1');
  await once(hub, 'listening');
  scope.defer(() => hub.close().closeAllConnections());
  const home = await homeWithFile(scope, CLIPS.garden, { desktop_notifications: false, ...config });
  const cache = scope.folder();
  Object.assign(home.env, {
    XDG_CACHE_HOME: cache,
    HF_ENDPOINT: `http://127.0.0.1:${(hub.address() as AddressInfo).port}`,
  });
  await mkdir(join(cache, 'earshot/models'), { recursive: true });
  for (const name of names) await copyFile(modelPath(TEST_MODEL), join(cache, `earshot/models/${name}.gguf`));
  return { home, asked };
}

test('`models choose` only reports until it is told yes, and then passes over what cannot be had', async () => {
  const { home, asked } = await homeWith([TEST_MODEL]);
  const report = await home.json('models', 'choose');
  expect(report).toMatchObject({
    languages: ['en'],
    model: expect.stringMatching(/^parakeet/),
    changed: false,
  });
  expect((await home.run('models', 'choose', '--yes', '--dry-run')).stdout).toMatch(/a download of \d+ MB/);
  expect([asked, await home.json('config', 'get', 'transcription.model')]).toEqual([[], 'whisper-base']);
  const { stdout, stderr } = await home.run('models', 'choose', '--yes');
  expect(stderr).toMatch(/Passed over parakeet.* 403.*Passed over whisper-base/s);
  expect(stdout).toContain(`${TEST_MODEL} is in use now`);
  expect(await home.json('config', 'get', 'transcription.model')).toBe(TEST_MODEL);
});

test('a model fails its trial when its text is wrong, or late', async () => {
  process.env.EARSHOT_MAIN = MAIN;
  const speech = createSpeech(() => {});
  testScope().defer(speech.close);
  const settings = { ...DEFAULTS, 'transcription.model': TEST_MODEL };
  await expect(trial(speech, { ...settings, 'transcription.language': 'ja' }, 600)).rejects.toThrow(
    'words rightly',
  );
  await expect(trial(speech, settings, 0)).rejects.toThrow('too slow');
});

test('the first launch asks while its keys record, and Esc keeps base for good', async () => {
  const { home, asked } = await homeWith([], { transcription: { auto_transcribe: false } });
  const app = Terminal.earshot(home, [], { columns: 80, rows: 24, env: { LC_ALL: 'de_DE.UTF-8' } });
  await app.shows(/Which languages do you speak.*German.*Enter +take/s);
  app.press('space');
  await app.shows(/RECORDING.*Which languages/s);
  app.press('escape');
  await app.hides('Which languages');
  app.press('ctrl+c');
  await app.exited;
  expect([asked, await home.json('config', 'get', 'transcription.languages')]).toEqual([[], []]);
});

test('Enter takes the proposed model for the languages named, once it has proved itself', async () => {
  const { home } = await homeWith([TEST_MODEL], { transcription: { auto_transcribe: false } });
  const app = Terminal.earshot(home);
  await app.shows('Which languages');
  app.press('tab');
  await app.shows('Names or codes');
  app.paste(', Japanese');
  app.press('enter');
  await app.shows(/English, Japanese.*Enter +take whisper/s);
  app.press('enter');
  await app.shows(`${TEST_MODEL} passed its trial`);
  expect(await home.json('config', 'get', 'transcription')).toMatchObject({
    'transcription.model': TEST_MODEL,
    'transcription.languages': ['English', 'Japanese'],
  });
});

test('someone with sessions is told once, and asked nothing', async () => {
  const { home } = await homeWith([], { transcription: { auto_transcribe: false } });
  const engine = await home.daemon();
  await engine.status((status) => status.buffered_seconds > 0.5);
  await engine.request('grab');
  const app = Terminal.earshot(home);
  expect(await app.shows('earshot models choose')).not.toContain('Which languages');
});

test('a session is transcribed again from the CLI and the library, without corrected takes and outputs', async () => {
  const home = new Home(testScope());
  await home.configure({ ...QUIET, preroll_seconds: 3.5 });
  const engine = await fedDaemon(home, MONO);
  for (const clip of [CLIPS.garden, CLIPS.river]) {
    await engine.feed(speechSamples(2, clip, 0.3));
    await engine.request('grab', { wait: true });
  }
  await engine.request('edit', { take: 1, text: 'My own words.' });
  await engine.request('new');
  await engine.request('set', { values: { 'transcription.replacements': { boat: 'ship' } } });
  await engine.status(() => engine.all('transcript').length === 2);
  expect(await home.json('retranscribe', 'last')).toMatchObject({
    transcribed: [2],
    corrected: [1],
    failed: [],
  });
  const text = async () => (await home.run('export', 'last', '--format', 'txt')).stdout;
  expect(await text()).toMatch(/^My own words\.\n\n.*ship/);

  await engine.request('set', {
    values: { 'transcription.replacements': { boat: 'raft' }, 'transcription.copy_to_clipboard': true },
  });
  const app = Terminal.earshot(home);
  await app.shows('l library');
  app.press('l');
  await app.shows('My own words');
  app.press('down', 't');
  await app.shows('Yes, transcribe it');
  app.press('y');
  await app.shows('Transcribed 1 take again');
  expect(await text()).toMatch(/^My own words\.\n\n.*raft/);
  expect(timesHeard(await text(), CLIPS.river)).toBe(1);
  expect(engine.all('delivered').filter(({ output }) => output === 'clipboard')).toEqual([]);
});
