import { cp, mkdir, readFile, rename, rm, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { places } from '../../src/config/places.ts';
import { exists, filesUnder, namesIn, sizeOf } from '../../src/support/files.ts';
import { type FedEngine, fedDaemon, MONO, NO_TEXT, tone } from '../support/feed.ts';
import { Home, readSessionFile } from '../support/home.ts';
import { makeSession } from '../support/library.ts';
import { endProcess } from '../support/scope.ts';
import { CLIPS, ensureModel, speechSamples, timesHeard } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { QUIET } from '../support/tui.ts';
import { until } from '../support/wait.ts';

beforeAll(() => ensureModel());

const read = (...parts: string[]) => readFile(join(...parts), 'utf8');
const start = (home: Home, ...args: string[]) => fedDaemon(home, MONO, ...NO_TEXT, ...args);
const textOf = async (home: Home, target = 'last') =>
  (await home.run('export', target, '--format', 'txt')).stdout;

/** A take of its own length, with this text. */
async function say(engine: FedEngine, text: string): Promise<number> {
  await engine.feed(tone(1, -20));
  const take = (await engine.request('grab', { seconds: 0.3 + text.length / 100 })).take as number;
  await engine.request('edit', { take, text });
  return take;
}

async function savedSession(config: object = {}) {
  const home = new Home(testScope());
  await home.configure({ desktop_notifications: false, ...config });
  const engine = await start(home);
  for (const text of ['One.', 'Two.']) await say(engine, text);
  const { save_location: dir } = await engine.request('save', { title: 'Talk' });
  await home.json('quit');
  return { home, dir };
}

async function continued(home: Home, dir: string, ...args: string[]) {
  const engine = await start(home, ...args);
  await engine.request('open', { dir });
  return engine;
}

test('what the user edited, trimmed, deleted or added in a saved folder stays that way', async () => {
  const { home, dir } = await savedSession();
  await writeFile(join(dir, 'transcript.md'), 'My own words.');
  await truncate(join(dir, 'recordings/001.wav'), 1044);
  await rm(join(dir, 'recordings/002.wav'));
  await writeFile(join(dir, 'recordings/001.opus'), 'a clip');
  const engine = await continued(home, dir);
  await say(engine, 'Three.');
  await engine.event('notice', ({ message }) => message.includes('transcript-2.md'));
  await home.json('quit');
  expect([await read(dir, 'transcript.md'), await read(dir, 'transcript-2.md')]).toEqual([
    'My own words.',
    'One.\n\nTwo.\n\nThree.\n',
  ]);
  expect([await namesIn(join(dir, 'recordings')), await sizeOf(join(dir, 'recordings/001.wav'))]).toEqual([
    ['001.opus', '001.wav', '003.wav'],
    1044,
  ]);
});

test("a correction to a take's file is its text: at once, in the engine, and against `retranscribe`", async () => {
  const { home, dir } = await savedSession();
  const mine = Buffer.from('\ufeffUno, señor.\r\n', 'utf16le');
  await writeFile(join(dir, 'transcriptions/001.md'), mine);
  expect([await textOf(home), (await home.json('search', 'senor')).matches.length]).toEqual([
    'Uno, señor.\n\nTwo.\n',
    1,
  ]);
  const engine = await continued(home, dir);
  await writeFile(join(dir, 'transcriptions/002.md'), 'Dos.');
  await until('the correction', async () => (await engine.request('takes')).takes[1]?.text === 'Dos.');
  await expect(engine.request('retranscribe', { take: 1 })).rejects.toThrow('You have corrected');
  await home.json('quit');
  expect([await read(dir, 'transcript.md'), await readFile(join(dir, 'transcriptions/001.md'))]).toEqual([
    'Uno, señor.\n\nDos.\n',
    mine,
  ]);
});

test('a deleted session leaves the slides, comes back from the trash, and each removal is logged', async () => {
  const { home, dir } = await savedSession();
  await writeFile(join(dir, 'slides.pdf'), 'slides');
  expect((await home.json('delete', 'talk')).left).toEqual([join(dir, 'slides.pdf')]);
  expect([(await home.json('list')).sessions, await read(dir, 'slides.pdf')]).toEqual([[], 'slides']);
  await home.json('trash', 'restore', 'talk');
  expect([await textOf(home), (await home.json('list')).sessions]).toMatchObject([
    'One.\n\nTwo.\n',
    [{ saved_dir: dir }],
  ]);
  await home.json('delete', 'talk');
  await home.json('trash', 'empty');
  expect((await home.json('trash')).sessions).toEqual([]);
  expect(await read(places(home.env).logs, 'earshot.log')).toMatch(/removed .*deleted.*removed .*for good/s);
});

test('a session that cannot be read can be deleted', async () => {
  const home = new Home(testScope());
  const { dir } = await makeSession(places(home.env).saved, { saved: true }, 'One.');
  await rm(join(dir, '.earshot'), { recursive: true });
  await writeFile(join(dir, 'session.json'), '{"format_version": 9}');
  await home.json('delete', dir);
  expect(await exists(dir)).toBe(false);
});

test("two homes keep each other's takes and corrections", async () => {
  const shared = { sessions: { default_save_location: testScope().folder() } };
  const { home, dir } = await savedSession(shared);
  const other = new Home(testScope());
  await other.configure(shared);
  const second = await continued(other, dir);
  await say(second, 'From the laptop.');
  await second.request('edit', { take: 1, text: 'Uno.' });
  await other.json('quit');
  const first = await start(home);
  expect(await textOf(home)).toBe('Uno.\n\nTwo.\n\nFrom the laptop.\n');
  await first.request('open', { dir });
  await say(first, 'Desk.');
  await home.json('quit');
  for (const one of [home, other])
    expect(await textOf(one)).toBe('Uno.\n\nTwo.\n\nFrom the laptop.\n\nDesk.\n');
  expect(await namesIn(join(dir, 'recordings'))).toHaveLength(4);
});

test('a continued folder that is renamed and filed away is followed, and one that is away loses no take', async () => {
  const { home, dir } = await savedSession();
  await rm(places(home.env).scratch, { recursive: true });
  const engine = await continued(home, dir);
  const filed = join(places(home.env).saved, 'clients/acme/our talk');
  await mkdir(join(filed, '..'), { recursive: true });
  await rename(dir, filed);
  await say(engine, 'Three.');
  const away = join(testScope().folder(), 'away');
  await rename(filed, away);
  await engine.feed(tone(1, -20));
  await engine.request('grab');
  await expect(engine.request('save')).rejects.toThrow('is gone');
  await home.json('quit');
  await rename(away, filed);
  expect((await home.json('list')).sessions).toMatchObject([{ saved_dir: filed, take_count: 4 }]);
  await start(home);
  await home.json('quit');
  expect([
    (await readSessionFile(filed)).recordings.length,
    (await namesIn(join(filed, 'recordings'))).length,
  ]).toEqual([4, 4]);
});

test('a take that was cut off is recovered from a folder that was renamed since, and the note goes there too', async () => {
  const { home, dir } = await savedSession();
  const { saved, scratch } = places(home.env);
  await rm(scratch, { recursive: true });
  const engine = await continued(home, dir);
  await engine.feed(tone(1, -20));
  await engine.request('start');
  await until('its audio', async () => (await sizeOf(join(dir, 'recordings/003.wav'))) === 44 + 32_000);
  await endProcess(engine.process, 'SIGKILL');
  await rename(dir, join(saved, 'first'));
  const next = await start(home);
  expect((await next.request('takes')).takes[2]).toMatchObject({ status: 'recorded', duration_seconds: 1 });
  await rename(join(saved, 'first'), join(saved, 'second'));
  expect((await next.request('note')).note).toBe(join(saved, 'second/note.md'));
  expect(await namesIn(saved)).toEqual(['second']);
});

test('a take whose folder is deleted under it is whole', async () => {
  const home = new Home(testScope());
  const engine = await start(home);
  await engine.feed(tone(1, -20));
  await engine.request('start');
  await rm((await engine.status()).session_dir, { recursive: true, maxRetries: 5 });
  await engine.feed(tone(2, -20));
  await engine.request('stop');
  await home.json('quit');
  expect((await home.json('info', 'last:1')).bytes).toBe(44 + 3 * 32_000);
});

test('an old session whose audio the user deleted is not pruned unannounced, and a changed save folder hides nothing', async () => {
  const home = new Home(testScope());
  const { dir } = await makeSession(places(home.env).scratch, { when: '2020-01-01T10:00' }, 'One.');
  await rm(join(dir, 'recordings/001.wav'));
  const first = testScope().folder();
  await home.configure({ sessions: { default_save_location: first } });
  await makeSession(first, { saved: true }, 'Imported.');
  await home.json('config', 'set', 'sessions.default_save_location', testScope().folder());
  await (await start(home)).status(({ notices }) =>
    notices.some(({ message }) => message.includes('older than')),
  );
  expect(
    (await home.json('list')).sessions.filter(({ take_count }: { take_count: number }) => take_count),
  ).toHaveLength(2);
});

test('words leave every file with their take, but not while another take holds them', async () => {
  const home = new Home(testScope());
  await home.configure(QUIET);
  const engine = await fedDaemon(home, MONO);
  for (const [clip, seconds] of [
    [CLIPS.garden, 4],
    [CLIPS.river, 9],
    [CLIPS.kitchen, 4.5],
    [CLIPS.winter, 4],
  ] as const) {
    await engine.feed(speechSamples(1, clip, 0.5));
    await engine.request('grab', { seconds, wait: true });
  }
  const { save_location: dir } = await engine.request('save');
  await engine.request('note');
  await engine.request('delete', { take: 1 });
  await engine.request('delete', { take: 4 });
  await engine.request('edit', { take: 3, text: 'Please remember to buy sugar for the kitchen.' });
  await engine.request('retranscribe', { take: 3, force: true });
  await engine.event('transcript', () => engine.all('transcript').length === 5);
  await engine.request('undo');
  await home.json('quit');
  expect(timesHeard(await read(dir, 'transcript.md'), CLIPS.garden)).toBe(1);
  for (const path of await filesUnder(home.dir))
    expect(await read(home.dir, path), path).not.toMatch(/coffee|brother/);
});

test('with keep_audio_days at 0 audio goes once its text is stored, and a new day begins a session', async () => {
  const home = new Home(testScope());
  await home.configure({
    ...QUIET,
    sessions: { keep_audio_days: 0, new_each_day: true, auto_cleanup_days: 0 },
  });
  const old = await makeSession(places(home.env).scratch, { when: '2020-01-01T10:00' }, 'One.', {
    text: 'Two.',
    row: { timestamp: '2020-01-09T08:00:00.000+00:00' },
  });
  expect((await home.run('export', old.dir)).stdout).toContain('Take 2 (2020-01-09 08:00:00');
  const engine = await fedDaemon(home, MONO);
  await engine.request('open', { dir: old.dir });
  await engine.feed(speechSamples(CLIPS.garden, 0.5));
  const { take, audio = '' } = await engine.request('grab', { wait: true });
  await until(
    'the audio to go',
    async () => !(await exists(audio)) && (await namesIn(join(old.dir, 'recordings'))).length === 0,
  );
  expect([take, timesHeard(await textOf(home), CLIPS.garden), await textOf(home, old.dir)]).toEqual([
    1,
    1,
    'One.\n\nTwo.\n',
  ]);
});

describeWith(['ffmpeg'], 'archives', () => {
  test("a clip with an archive's name costs its take nothing", async () => {
    const { home, dir } = await savedSession();
    await writeFile(join(dir, 'recordings/001.opus'), 'a clip');
    await continued(home, dir, '--set', 'sessions.save_format=opus');
    await home.json('quit');
    expect([await namesIn(join(dir, 'recordings')), await read(dir, 'recordings/001.opus')]).toEqual([
      ['001.opus', '001.wav', '002.opus'],
      'a clip',
    ]);
  });
});

test('a released session with a scratch twin and edits by hand opens whole, and takes more', async () => {
  const home = new Home(testScope());
  await cp(new URL('../fixtures/released/format-1', import.meta.url), home.dir, { recursive: true });
  const dir = join(home.dir, 'saved', (await namesIn(join(home.dir, 'saved')))[0] as string);
  const twin = join(home.dir, 'sessions', (await readSessionFile(dir)).session_id);
  await cp(dir, twin, { recursive: true });
  await writeFile(join(dir, 'transcriptions/001.md'), 'The mellow flowers are growing in the garden.\n');
  await say(await continued(home, dir), 'Four.');
  await home.json('quit');
  for (const folder of [dir, twin]) {
    expect(await read(folder, 'transcript.md')).toMatch(/^The mellow .*\n\nOur train.*\n\nFour.\n$/);
    expect(await namesIn(folder)).toEqual([
      '.earshot',
      'note.md',
      'recordings',
      'session.json',
      'transcript.md',
      'transcriptions',
    ]);
  }
});

test('an editor that stayed open keeps the correction that came meanwhile beside its own', async () => {
  const engine = await start(new Home(testScope()));
  const take = await say(engine, 'One.');
  await engine.request('edit', { take, text: 'One, two.', base: 'One.' });
  await engine.request('edit', { take, text: 'One, three.', base: 'One.' });
  const dir = join((await engine.request('takes')).session_dir, 'transcriptions');
  const beside = (await namesIn(dir)).filter((name) => name.includes('.edited-'));
  expect(await Promise.all(beside.map((name) => read(dir, name)))).toEqual(['One, two.\n']);
  expect(await read(dir, '001.md')).toBe('One, three.\n');
});
