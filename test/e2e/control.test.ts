import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { places } from '../../src/config/places.ts';
import { Session } from '../../src/session/store/session.ts';
import { COUNTER_RATE, counterSamples, readCounter } from '../support/counter.ts';
import { fedDaemon, MONO, NO_TEXT, STEREO, tone } from '../support/feed.ts';
import { Home, MAIN, readSessionFile } from '../support/home.ts';
import { commandLine, descendants, isAlive, listeningPorts } from '../support/processes.ts';
import { whisperServer } from '../support/services.ts';
import { addTake } from '../support/sessions.ts';
import { CLIPS, speechSamples } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';

const seconds = (from: number, length: number) =>
  counterSamples(1 + from * COUNTER_RATE, length * COUNTER_RATE);

test('exit codes tell wrong usage from no engine, and --json stays JSON', async () => {
  const home = new Home(testScope());
  for (const args of [['toggle'], ['status'], ['quit'], ['events']])
    expect((await home.run(...args)).code).toBe(3);
  for (const args of [
    ['nonsense'],
    ['grab', 'soon'],
    ['auto', 'maybe'],
    ['daemon', '--set', 'nope=1'],
    ['config', 'set', 'input'],
  ]) {
    expect((await home.run(...args)).code, String(args)).toBe(2);
  }
  expect(JSON.parse((await home.run('stop', '--json')).stdout)).toMatchObject({ code: 'no_engine' });
  expect((await home.run('--version')).stdout).toMatch(/^\d+\.\d+\.\d+\n$/);
});

test('start, stop, grab and cancel keep exactly the audio asked for', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, STEREO, ...NO_TEXT);
  await engine.feed(seconds(0, 5));
  expect(await readCounter((await home.json('grab')).audio)).toMatchObject({
    first: 1,
    frames: 240_000,
    breaks: 0,
  });
  expect(await readCounter((await home.json('grab', '2')).audio)).toMatchObject({
    first: 144_001,
    last: 240_000,
  });

  expect(await home.json('--toggle')).toEqual({ state: 'recording_manual', take: 3 });
  expect(await home.json('cancel')).toEqual({ state: 'idle', take: 3 });
  await home.json('start', '--preroll', '4');
  await engine.feed(seconds(5, 3));
  const count = await readCounter((await home.json('stop')).audio);
  expect(count).toMatchObject({ last: 384_000, breaks: 0 });
  expect(count.first / COUNTER_RATE).toBeCloseTo(1.1, 0);
  expect(await readdir(join((await engine.status()).session_dir, 'recordings'))).toEqual([
    '001.wav',
    '002.wav',
    '003.wav',
  ]);
  expect(await home.json('stop')).toEqual({ state: 'idle', take: null });
});

test('a take rolls over at its longest length with no frame lost, and the user is told', async () => {
  const engine = await fedDaemon(
    new Home(testScope()),
    STEREO,
    ...NO_TEXT,
    '--set',
    'recording.max_minutes=0.05',
  );
  await engine.feed(seconds(0, 1));
  await engine.request('start');
  await engine.feed(seconds(1, 7));
  await engine.request('stop');
  await until('three takes', () => engine.all('take_saved').length === 3);
  const counts = await Promise.all(engine.all('take_started').map(({ audio }) => readCounter(audio)));
  expect(counts.map(({ first, last, breaks }) => [first, last, breaks])).toEqual([
    [1, 144_000, 0],
    [144_001, 288_000, 0],
    [288_001, 384_000, 0],
  ]);
  expect(engine.all('notice').filter(({ message }) => message.includes('goes on in the next'))).toHaveLength(
    2,
  );
  expect(engine.all('state').map(({ state }) => state)).toEqual(['recording_manual', 'stopping', 'idle']);
});

test('pause ends the take and wipes the ring, and nothing is on disk that no take kept', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await engine.feed(tone(3, -20));
  expect((await readdir(home.dir, { recursive: true })).filter((name) => name.endsWith('.wav'))).toEqual([]);
  await engine.request('start');
  expect(await home.json('pause')).toEqual({ state: 'paused' });
  expect(await home.json('status')).toMatchObject({
    buffered_seconds: 0,
    input: { ok: false },
    session: { takes: 1 },
  });
  expect(await home.run('grab')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('earshot resume'),
  });
  expect(await home.json('resume')).toEqual({ state: 'idle' });
});

test('--wait prints the text, and overlapping takes add each word once, also across sessions', async () => {
  const home = new Home(testScope());
  const service = await whisperServer(home.scope);
  const engine = await fedDaemon(home, MONO, ...service.args);
  await engine.feed(speechSamples(1, CLIPS.garden, 1));
  const first = await home.json('grab', '--wait');
  expect(first).toMatchObject({ take: 1, text: 'Piece 1.', new_text: 'Piece 1.' });
  await engine.request('start');
  await engine.feed(speechSamples(CLIPS.train, 1));
  expect(await home.json('stop', '--wait')).toMatchObject({
    take: 2,
    text: 'Piece 1. Piece 2.',
    new_text: 'Piece 2.',
  });

  const { session_dir } = await home.json('new');
  expect((await home.run('grab', '--wait')).stdout).toBe('Piece 1. Piece 2.\n');
  expect(engine.all('transcript').at(-1)?.new_text).toBe('');
  expect((await readSessionFile(session_dir)).transcriptions).toEqual(['Piece 1. Piece 2.']);
});

test('later takes reach the saved copy, and a saved session can be opened and gone on with', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...(await whisperServer(home.scope)).args);
  await engine.feed(speechSamples(CLIPS.garden, 1));
  const { save_location } = await home.json('save', '--title', 'Встреча');
  await engine.request('grab');
  await until('the sync', async () => (await readSessionFile(save_location)).transcriptions.length === 1);
  const { session_dir } = await engine.status();
  await home.json('new');
  expect(await engine.request('open', { dir: save_location })).toEqual({ session_dir });
  await engine.request('delete', { take: 1 });
  await until('the deletion to sync', () => !existsSync(join(save_location, 'recordings', '001.wav')));
  await engine.request('undo');
  await until('the undo to sync', () => existsSync(join(save_location, 'recordings', '001.wav')));
  await home.json('quit');
  expect(await readdir(places(home.env).scratch)).toHaveLength(1);
});

test('an edit of config.json applies at once, and a broken one keeps the last good values', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await home.configure({ buffer_seconds: 2, auto_record: { enabled: true } });
  await engine.status(({ state, buffer_seconds }) => state === 'armed' && buffer_seconds === 2);
  await writeFile(places(home.env).config, '{"buffer_seconds": }');
  expect(await engine.status(({ notices }) => notices.length)).toMatchObject({
    state: 'armed',
    buffer_seconds: 2,
  });
  expect(await home.json('auto', 'off')).toMatchObject({ state: 'idle' });
  expect(await readFile(places(home.env).config, 'utf8')).toBe('{"buffer_seconds": }');
});

test('events prints JSON lines, and status --follow a line for each change', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await engine.feed(tone(1, -20));
  const printed = [['events'], ['status', '--follow', '--waybar']].map((args) => {
    const lines: string[] = [];
    const child = home.scope.spawn(process.execPath, [MAIN, ...args], { env: home.env, stdio: 'pipe' });
    child.stdout?.on('data', (text) => lines.push(...String(text).trim().split('\n')));
    return lines;
  });
  await until('both to print a change', async () => {
    await engine.request('toggle');
    return printed.every((lines) => lines.length > 2);
  });
  expect(JSON.parse(printed[0]?.[0] ?? '')).toMatchObject({
    type: expect.any(String),
    at: expect.stringMatching(/[+-]\d\d:\d\d$/),
  });
  expect(printed[1]?.map((line) => JSON.parse(line).class).join()).toContain('recording');
});

test('no process opens the debugger port on SIGUSR1, and none outlives quit', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...(await whisperServer(home.scope)).args);
  await engine.feed(speechSamples(CLIPS.garden, 1));
  await engine.request('grab', { wait: true });
  const { pid } = await engine.status();
  const family = [pid, ...descendants(pid)];
  expect(family.map(commandLine).join()).toContain('__speech');
  for (const member of family) process.kill(member, 'SIGUSR1');
  await engine.event('state', ({ state }) => state === 'recording_manual');
  await engine.request('stop', { wait: true });
  expect(family.flatMap(listeningPorts)).toEqual([]);

  const { socket, pidFile, run } = places(home.env);
  expect([(await stat(socket)).mode & 0o777, (await stat(run)).mode & 0o777]).toEqual([0o600, 0o700]);
  await home.json('quit');
  await until('the engine to exit', () => !isAlive(pid));
  expect([family.filter(isAlive), existsSync(socket), existsSync(pidFile)]).toEqual([[], false, false]);
});

test('of engines started together one runs, whatever stale files there are', async () => {
  const home = new Home(testScope());
  const { run, pidFile, socket } = places(home.env);
  await mkdir(run);
  await Promise.all([writeFile(pidFile, String(process.pid)), writeFile(socket, '')]);
  const engines = Array.from({ length: 4 }, () => home.spawn('daemon', '--input', '-', ...NO_TEXT));
  await until('three to give up', () => engines.filter(({ exitCode }) => exitCode === 1).length === 3);
  const winner = engines.find(({ exitCode }) => exitCode === null);
  expect((await (await home.attach()).status()).pid).toBe(winner?.pid);
  expect((await home.run('daemon')).stderr).toContain(`already running (pid ${winner?.pid})`);
});

test('an old unsaved session is kept, and its days of grace begin when a screen shows the warning', async () => {
  const home = new Home(testScope());
  const old = await Session.create(places(home.env).scratch, { createdAt: new Date(2020, 0) });
  await addTake(old, 'Old words.');
  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await engine.status(({ notices }) => notices.some(({ message }) => message.includes('1 unsaved session')));
  expect(existsSync(join(old.dir, '.prune-warning'))).toBe(false);
  await engine.request('terminal', { focused: true });
  await until('the mark', () => existsSync(join(old.dir, '.prune-warning')));
  await Promise.all([engine.request('quit'), once(engine.process, 'exit')]);
  expect(await readdir(join(old.dir, 'recordings'))).toEqual(['001.wav']);
});
