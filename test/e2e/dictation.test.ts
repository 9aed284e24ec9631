import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { playCall } from '../support/call.ts';
import { X11, X11_TOOLS } from '../support/desktops.ts';
import { fedDaemon, MONO } from '../support/feed.ts';
import { Home, readSessionFile } from '../support/home.ts';
import { PIPEWIRE_TOOLS, PipeWire } from '../support/pipewire.ts';
import { whisperServer } from '../support/services.ts';
import { CLIPS, ensureModel, speechSamples, TEST_MODEL, timesHeard } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

const { garden, train, kitchen, river, meeting, winter } = CLIPS;
const samplesOf = (path: string, channels: number) => {
  const bytes = readFileSync(path).subarray(44);
  return Array.from({ length: bytes.length / 2 / channels }, (_, frame) =>
    bytes.readInt16LE(frame * 2 * channels),
  );
};

describeWith([...PIPEWIRE_TOOLS, ...X11_TOOLS], 'in the middle of a meeting', () => {
  beforeAll(() => ensureModel());

  test('three dictations are typed, a grab and the meeting are not, and the session has each word once', async () => {
    const scope = testScope();
    const [rig, x11] = [await PipeWire.start(scope), await X11.start(scope)];
    const home = new Home(scope, { ...rig.env, ...x11.env });
    await home.configure({
      transcription: { model: TEST_MODEL, language: 'en', inject_to_active_window: true },
    });
    const engine = await home.daemon('--system', 'system');
    const { session_dir } = await engine.status(({ input, system }) => input.ok && system?.ok);
    await engine.request('start', { preroll: 0 });
    for (const [near, far] of [
      [garden, river],
      [train, meeting],
      [kitchen, winter],
    ] as const) {
      await engine.request('talk', { action: 'start' });
      await playCall(scope, rig, { near: speechSamples(near), far: speechSamples(far) });
      const { text = '', state } = await engine.request('talk', { action: 'stop', wait: true });
      expect([timesHeard(text, near), timesHeard(text, far), state]).toEqual([1, 0, 'recording_manual']);
    }
    expect((await home.json('grab', '8', '--wait')).text).toMatch(/\[Others\].*music/);
    await home.json('stop', '--wait');
    await engine.event('delivered', ({ take, output }) => take === 1 && output === 'typing');

    const typed = await x11.takeTyped();
    const all = [garden, train, kitchen, river, meeting, winter];
    expect(all.map((clip) => timesHeard(typed, clip))).toEqual([1, 1, 1, 0, 0, 0]);
    const { recordings, transcriptions } = await readSessionFile(session_dir);
    expect(all.map((clip) => timesHeard(transcriptions.join(' '), clip))).toEqual([1, 1, 1, 1, 1, 1]);
    const [whole, ...inner] = recordings;
    expect(whole?.gaps).toBeUndefined();
    const near = samplesOf(join(session_dir, 'recordings/001.wav'), 2);
    for (const { filename, channels, timeline } of inner.slice(0, 3)) {
      const own = samplesOf(join(session_dir, 'recordings', filename), channels);
      const from = (timeline?.start ?? 0) - (whole?.timeline?.start ?? 0);
      expect(own.every((sample, at) => from + at < 0 || sample === near[from + at])).toBe(true);
    }

    await engine.request('redeliver', { take: 1, outputs: ['typing'] });
    await until('the meeting to be typed', () => timesHeard(x11.typed(), river));
  });
});

async function engineWith(settings: object, env = {}) {
  const service = await whisperServer(testScope());
  const home = new Home(testScope(), env);
  await home.configure({ ...service.settings, ...settings });
  const engine = await fedDaemon(home, MONO);
  await engine.feed(speechSamples(1));
  const dictate = async () => {
    await engine.request('talk', { action: 'start' });
    await engine.feed(speechSamples(1, garden, 1));
    return home.run('talk', 'stop', '--wait');
  };
  return { service, home, engine, dictate };
}

describe('the talk key', () => {
  test('ends only the take that it began', async () => {
    const { engine } = await engineWith({});
    await engine.request('start', {});
    expect(await engine.request('talk', { action: 'stop' })).toEqual({
      state: 'recording_manual',
      take: null,
    });
    expect((await engine.status()).take).toMatchObject({ take: 1 });
  });

  test('does not wait for a long grab', async () => {
    const { service, engine, dictate } = await engineWith({});
    service.hear = (_, count) => (count === 1 ? new Promise(() => {}) : 'Dictated.');
    await engine.feed(speechSamples(river, 40));
    await engine.request('grab', { seconds: 60 });
    await until("the grab's upload", () => service.uploads.length === 1);
    expect((await dictate()).stdout).toBe('Dictated.\n');
  });

  test('a press of toggle and seven repeats are one take', async () => {
    const { engine } = await engineWith({});
    const pressed = Date.now();
    await engine.request('toggle', { issued_at: pressed });
    await Promise.all(
      Array.from({ length: 7 }, (_, at) => engine.request('toggle', { issued_at: pressed + 500 + 40 * at })),
    );
    expect(await engine.status()).toMatchObject({ state: 'recording_manual', session: { takes: 1 } });
  });
});

test('what a roll-over split is one text for --wait', async () => {
  const { engine, home } = await engineWith({ 'recording.max_minutes': 1 });
  await engine.request('start', { preroll: 0 });
  await engine.feed(speechSamples(garden, 60, river, 1));
  expect(await home.json('stop', '--wait')).toMatchObject({ takes: [1, 2], text: 'Piece 1. Piece 2.' });
});

test('--wait warns of an output that failed', async () => {
  const { dictate } = await engineWith({ 'outputs.command': 'exit 3' });
  expect(await dictate()).toMatchObject({
    code: 0,
    stdout: 'Piece 1.\n',
    stderr: expect.stringMatching(/command.*3/is),
  });
});

describe('transcription.filter_command', () => {
  const RAW = 'so we should meet on friday and then talk about it';

  test.each([
    ['tr a-z A-Z', RAW.toUpperCase(), undefined],
    ['exit 1', RAW, /unfiltered/],
    ['sleep 30', RAW, /unfiltered/],
    ['yes word | head -200', RAW, /far more/],
    ['echo ok', RAW, /far less/],
  ])('%s', async (command, delivered, warning) => {
    const journal = join(testScope().folder(), 'journal.md');
    const { service, engine, dictate } = await engineWith({
      'transcription.filter_command': command,
      'transcription.filter_timeout_seconds': 1,
      'outputs.journal_file': journal,
    });
    service.hear = () => RAW;
    const { stdout, stderr } = await dictate();
    expect(stdout).toBe(`${delivered}\n`);
    if (warning) expect(stderr).toMatch(warning);
    expect(readFileSync(journal, 'utf8')).toContain(delivered);
    const [take] = (await engine.request('takes')).takes;
    expect([take?.text, take?.filtered_text]).toEqual([RAW, warning ? undefined : delivered]);
  });
});

describeWith(X11_TOOLS, 'on X11', () => {
  test('two Japanese takes get no space between them, and Caps Lock stays on', async () => {
    const x11 = await X11.start(testScope());
    const { service, dictate } = await engineWith({ 'transcription.inject_to_active_window': true }, x11.env);
    service.hear = (_, count) => (count === 1 ? '今日は晴れです。' : '明日は雨です。');
    await x11.press('Caps_Lock');
    await dictate();
    await dictate();
    await x11.press('38');
    expect(await x11.takeTyped()).toBe('今日は晴れです。明日は雨です。A');
  });
});
