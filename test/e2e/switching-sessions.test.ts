import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { places } from '../../src/config/places.ts';
import { fedDaemon, MONO, NO_TEXT, tone } from '../support/feed.ts';
import { Home, readSessionFile } from '../support/home.ts';
import { whisperServer } from '../support/services.ts';
import { CLIPS, speechSamples } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';

async function speaking(...args: string[]) {
  const home = new Home(testScope());
  const service = await whisperServer(home.scope);
  const journal = join(home.dir, 'journal.md');
  await home.configure({ outputs: { journal_file: journal } });
  const start = () => fedDaemon(home, MONO, ...service.args, ...args);
  const engine = await start();
  await engine.feed(speechSamples(CLIPS.garden, 1));
  return { home, service, journal, engine, start };
}

/** The live session is a saved folder whose scratch twin has been pruned. */
async function inSavedFolder(...args: string[]) {
  const made = await speaking(...args);
  await made.engine.request('grab', { wait: true });
  const { session_dir } = await made.engine.status();
  const { save_location: dir } = await made.engine.request('save');
  // An engine that still held the twin would sync it over the saved folder.
  await made.home.json('quit');
  await rm(session_dir, { recursive: true });
  const engine = await made.start();
  await engine.feed(speechSamples(CLIPS.garden, 1));
  expect(await engine.request('open', { dir })).toEqual({ session_dir: dir });
  return { ...made, engine, dir };
}

test.each([true, false])(
  'a take started just as the session changes is in the new one (discard: %s)',
  async (discard) => {
    const { engine } = await speaking(...NO_TEXT);
    await engine.request('start');
    const started = new Promise((resolve) => {
      engine.client.onEvent(
        ({ type }) => void (type === 'session_changed' && resolve(engine.request('start'))),
      );
    });
    await engine.request('subscribe', { topics: ['view'] });
    const [{ session_dir }] = await Promise.all([engine.request('new', { discard }), started]);
    const { audio = '' } = await engine.request('stop');
    expect([audio.startsWith(session_dir), existsSync(audio)]).toEqual([true, true]);
  },
);

test('words are appended once across an empty session, and across a restart', async () => {
  const { home, service, journal, engine, start } = await speaking();
  await service.down();
  await engine.request('grab');
  await engine.request('new');
  const { session_dir } = await engine.request('new');
  await engine.request('grab');
  await home.json('quit');
  await service.up();
  await start();
  await until(
    'the delivery',
    async () => (await readSessionFile(session_dir)).recordings[0]?.deliveries?.journal?.state === 'skipped',
  );
  expect((await readFile(journal, 'utf8')).match(/Piece/g)).toHaveLength(1);
});

test('a wait for text ends when its take is edited or discarded, or the provider needs the user', async () => {
  const { service, engine } = await speaking();
  service.fault = 'hang';
  for (const [take, act] of [
    () => engine.request('edit', { take: 1, text: 'Mine.' }),
    () => engine.request('new', { discard: true }),
  ].entries()) {
    const refused = expect(engine.request('grab', { wait: true })).rejects.toThrow('edited or removed');
    await engine.event('take_saved', (event) => event.take === take + 1);
    await act();
    await refused;
  }
  await engine.request('set', {
    values: { 'transcription.provider': 'embedded', 'transcription.model': '/no/such/model' },
  });
  await expect(engine.request('grab', { wait: true })).rejects.toThrow('earshot retry');
});

test('an undone deletion puts the transcript back in the saved copy too', async () => {
  const { engine } = await speaking();
  await engine.request('grab', { wait: true });
  const { save_location } = await engine.request('save');
  const saved = () => readdir(join(save_location, 'transcriptions'));
  await engine.request('delete', { take: 1 });
  await until('the deletion to sync', async () => (await saved()).length === 0);
  await engine.request('undo');
  expect(await until('the undo to sync', async () => (await saved()).includes('001.md') && saved())).toEqual([
    '001.json',
    '001.md',
  ]);
});

test('a folder that Earshot did not make is never removed', async () => {
  const { home, engine } = await speaking(...NO_TEXT);
  const dir = join(home.dir, 'session_band');
  await mkdir(join(dir, 'recordings'), { recursive: true });
  await writeFile(join(dir, 'lyrics.txt'), 'La la.');
  await engine.request('open', { dir });
  await engine.request('new', { discard: true });
  expect(await readFile(join(dir, 'lyrics.txt'), 'utf8')).toBe('La la.');
});

describe('a saved session that is gone on with', () => {
  test('does not move under a take in progress', async () => {
    const { home, engine, dir } = await inSavedFolder();
    await engine.request('start', { preroll: 0 });
    await expect(engine.request('save', { to: home.scope.folder() })).rejects.toThrow('cannot move');
    await engine.request('rename', { title: 'Later' });
    await engine.feed(tone(2, -20));
    await engine.request('stop');
    expect(await readSessionFile(dir)).toMatchObject({
      title: 'Later',
      recordings: [{}, { duration_seconds: 2 }],
    });
  });

  test('writes a take elsewhere while its drive is away, and brings it home', async () => {
    const { home, engine, dir } = await inSavedFolder();
    const { saved } = places(home.env);
    await rename(saved, `${saved}-away`);
    expect(existsSync((await engine.request('grab')).audio ?? '')).toBe(true);
    expect(existsSync(saved)).toBe(false);
    await rename(`${saved}-away`, saved);
    await until('the take to come home', () => existsSync(join(dir, 'recordings/002.wav')));
    expect(await readdir(join(dir, 'recordings'))).toEqual(['001.wav', '002.wav']);
  });

  test('has its queued takes transcribed after a restart', async () => {
    const { home, service, engine, dir, start } = await inSavedFolder();
    await service.down();
    await engine.feed(speechSamples(CLIPS.train, 1));
    await engine.request('grab');
    await home.json('quit');
    await service.up();
    await (await start()).status(({ queued }) => queued === 0);
    expect((await readSessionFile(dir)).transcriptions).toHaveLength(2);
  });
});
