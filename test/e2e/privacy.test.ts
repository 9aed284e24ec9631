import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { places } from '../../src/config/places.ts';
import { mockChat } from '../output/note/mock-chat.ts';
import { BUS_TOOLS, Bus } from '../support/bus.ts';
import { type FedEngine, fedDaemon, MONO, NO_TEXT, tone } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { startProxy } from '../support/proxy.ts';
import { endProcess } from '../support/scope.ts';
import { CLIPS, ensureModel, speechSamples } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { homeWithFile, QUIET } from '../support/tui.ts';
import { until } from '../support/wait.ts';

beforeAll(() => ensureModel());

const logOf = (home: Home) => readFile(join(places(home.env).logs, 'earshot.log'), 'utf8');

async function say(engine: FedEngine, text: string): Promise<void> {
  await engine.feed(tone(1, -20));
  await engine.request('edit', { take: (await engine.request('grab')).take as number, text });
}

test.each([
  ['lacks its scheme', '"openai_url": "gpu-box:8000/v1"', 'expected an http'],
  ['is misspelt', '"openai_base_url": "http://gpu-box"', 'Did you mean transcription.openai_url?'],
  ['follows a fault', '"x": [ "openai_url": "http://gpu-box"', 'line 1'],
])('an address that %s stops its service, and no public one stands in', async (_, line, complaint) => {
  // Whatever went out would end at this proxy.
  const proxy = await startProxy(testScope(), (await mockChat(testScope())).url);
  const home = new Home(testScope(), {
    https_proxy: proxy.address,
    no_proxy: '',
    NO_PROXY: '',
    OPENAI_API_KEY: 'key',
  });
  await writeFile(places(home.env).config, `{"transcription": {"provider": "openai", ${line}}}`);
  const { code, stderr } = await home.run('transcribe', CLIPS.garden.path);
  expect([code, proxy.asked]).toEqual([1, []]);
  expect(stderr).toContain(complaint);
  expect(stderr).toContain('nothing is sent');
});

test('no password and no spoken word reaches the log, and a failing chat service costs no summary', async () => {
  const chat = await mockChat(testScope());
  const home = new Home(testScope());
  await home.configure({
    transcription: { server_url: 'me:hunter2@host' },
    note: { model: 'mock', url: chat.url },
  });
  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await say(engine, 'The zebra budget.');
  await engine.request('note');
  const { session_dir: dir } = await engine.status();
  await home.json('quit');
  chat.answer = ({ material }) => ({
    status: 500,
    body: { error: { message: `cannot digest ${material}` } },
  });
  const next = await fedDaemon(home, MONO, ...NO_TEXT);
  await next.request('open', { dir });
  const { note, problem } = await next.request('note');
  expect(problem).toContain('zebra');
  expect(await readFile(note, 'utf8')).toMatch(/They agreed on the budget.*Book a room/s);
  await next.request('edit', { take: 1, text: 'The zebra.' });
  expect(await readFile(note, 'utf8')).not.toMatch(/budget/i);
  await home.json('quit');
  expect(await logOf(home)).toMatch(/server_url.*answered 500/s);
  expect(await logOf(home)).not.toMatch(/hunter2|zebra/);
});

test('a pause outlives a crash', async () => {
  const home = await homeWithFile(testScope(), CLIPS.garden);
  const engine = await home.daemon();
  await engine.request('pause');
  await endProcess(engine.process, 'SIGKILL');
  const next = await home.daemon();
  expect(await next.status()).toMatchObject({ state: 'paused', input: { ok: false } });
  await next.request('resume');
  await home.json('quit');
  expect((await (await home.daemon()).status()).state).toBe('idle');
});

describeWith(BUS_TOOLS, 'notifications', () => {
  async function desktop(config: object) {
    const bus = await Bus.start(testScope());
    const [shown, screen] = [await bus.serveNotifications(), await bus.serveScreenSaver()];
    const home = new Home(testScope(), bus.env);
    await home.configure({
      ...QUIET,
      desktop_notifications: true,
      outputs: { command: 'cat >&2; exit 1' },
      ...config,
    });
    return { shown, screen, engine: await fedDaemon(home, MONO) };
  }

  test.each([
    ['notification_text is off', { notification_text: false }, false],
    ['the screen is locked', { 'transcription.inject_to_active_window': true }, true],
  ])('hold no words while %s, and recording goes on', async (_, config, locked) => {
    const { shown, screen, engine } = await desktop(config);
    screen.active = locked;
    await engine.feed(speechSamples(CLIPS.garden, 0.5));
    await engine.request('grab', { wait: true });
    await until('both notifications', () =>
      /transcribed.*command failed/.test(shown.map(({ title }) => title).join()),
    );
    expect(JSON.stringify(shown)).not.toContain('yellow');
    if (locked)
      expect((await engine.event('delivered', ({ output }) => output === 'typing')).reason).toContain(
        'locked',
      );
  });

  test('pause_when_locked pauses until the screen is unlocked', async () => {
    const bus = await Bus.start(testScope());
    const screen = await bus.serveScreenSaver();
    const home = await homeWithFile(testScope(), CLIPS.garden, {
      pause_when_locked: true,
      transcription: { auto_transcribe: false },
    });
    Object.assign(home.env, bus.env);
    const engine = await home.daemon();
    screen.active = true;
    expect((await engine.status(({ state }) => state === 'paused')).buffered_seconds).toBe(0);
    screen.active = false;
    await engine.status(({ state, input }) => state === 'idle' && input.ok);
  });
});
