import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { filesUnder, sha256 } from '../../src/support/files.ts';
import { saidBy } from '../support/call.ts';
import { fedDaemon, MONO } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { PIPEWIRE_TOOLS } from '../support/pipewire.ts';
import { whisperServer } from '../support/services.ts';
import { CLIPS, ensureModel, speechSamples, timesHeard } from '../support/speech.ts';
import { Terminal } from '../support/terminal.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { homeWithMicrophone, QUIET } from '../support/tui.ts';
import { until } from '../support/wait.ts';

const { garden, train, kitchen, river, meeting, winter } = CLIPS;
const ALL = [garden, train, kitchen, river, meeting, winter];
const heard = (text: string, clips = ALL) => clips.map((clip) => timesHeard(text, clip)).join('');

beforeAll(() => ensureModel());

async function contentsOf(dir: string) {
  const paths = (await filesUnder(dir)).filter((path) => !/^logs\/|\.sock$/.test(path));
  return paths.map((path) => [path, sha256(readFileSync(join(dir, path)))]);
}

describeWith(PIPEWIRE_TOOLS, 'rewind in a real terminal', () => {
  test.each([
    [80, 24],
    [200, 60],
  ])('at %i×%i: read, find a word, copy and keep its sentence', async (columns, rows) => {
    const service = await whisperServer(testScope());
    const { home, say } = await homeWithMicrophone(testScope(), { ...QUIET, ...service.settings });
    const terminal = Terminal.earshot(home, [], { columns, rows });
    await terminal.shows('LISTENING');
    const engine = await home.attach();
    await say(garden, 0.3, kitchen, 0.3, winter);
    const before = await contentsOf(home.dir);

    terminal.press('r');
    await terminal.shows(/-0:\d\d [│┃] .*garden.*\n.*-0:\d\d [│┃] .*coffee.*\n.*-0:\d\d [│┃] .*music/);
    terminal.press('/');
    await terminal.shows('this line');
    terminal.press('cofee');
    await terminal.shows(/\[Please.*kitchen\.\]/);
    terminal.press('enter', 'w');
    await terminal.shows(/Please \[remember/);
    terminal.press('y');
    await terminal.shows('Copied');
    const copied = Buffer.from(/\]52;c;([\w+/=]+)/.exec(terminal.output)?.[1] ?? '', 'base64').toString();
    expect(copied).toMatch(/^remember .* kitchen\.$/);
    expect(heard((await home.json('recall')).text)).toBe('101001');
    expect(await contentsOf(home.dir)).toEqual(before);
    expect(readFileSync(join(home.dir, 'logs/earshot.log'), 'utf8')).not.toMatch(/coffee|garden|music/);

    terminal.press('b', 'enter');
    const { text, audio } = await engine.event('transcript');
    expect(text).toMatch(/^Please .* kitchen\.$/);
    expect(service.uploads).toEqual([]);
    expect((await home.run('transcribe', audio, '--set', 'transcription.provider=embedded')).stdout).toMatch(
      /^Please .* kitchen\.\n$/,
    );
  });
});

test('unbroken speech is recalled with each word once, ages out with the ring, and is wiped by pause', async () => {
  const home = new Home(testScope());
  await home.configure({ ...QUIET, buffer_seconds: 30 });
  const engine = await fedDaemon(home, MONO);
  await engine.feed(speechSamples(garden, train, kitchen).subarray(0, -24_000));
  expect(heard((await home.json('recall')).text, [garden, train])).toBe('11');
  await engine.feed(speechSamples(speechSamples(kitchen).subarray(-24_000), river, meeting, winter, 1));
  const { text, segments, seconds } = await home.json('recall');
  expect(heard(text)).toBe('111111');
  expect(segments.at(-1)).toMatchObject({
    end: expect.closeTo(seconds - 1, 0),
    text: expect.stringContaining('winter'),
  });
  expect(heard((await home.run('recall', '4.2')).stdout)).toBe('000001');

  await engine.feed(speechSamples(26.3));
  expect(heard((await home.json('recall', '500')).text)).toBe('000001');
  await engine.request('rewind');
  await engine.request('pause');
  await expect(engine.request('rewind_read', { spans: [{ start: 0, end: 99 }] })).rejects.toThrow('closed');
  expect(await home.run('recall')).toMatchObject({ code: 1, stderr: expect.stringContaining('paused') });
});

test("a take's text is reused, and without a model recall says so and fetches none", async () => {
  const service = await whisperServer(testScope());
  const home = new Home(testScope(), { XDG_CACHE_HOME: testScope().folder() });
  await home.configure(service.settings);
  const engine = await fedDaemon(home, MONO);
  await engine.feed(speechSamples(garden));
  expect(await home.run('recall')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('earshot models pull'),
  });
  expect(service.uploads).toEqual([]);
  await engine.request('grab', { wait: true });
  expect((await home.json('recall')).text).toBe('Piece 1.');
});

test('recall, grab and a pre-roll reach a meeting that has left the ring, each side apart', async () => {
  const home = new Home(testScope());
  await home.configure({ ...QUIET, buffer_seconds: 5, memory_minutes: 2, meeting: { label_channels: true } });
  const engine = await fedDaemon(home, { ...MONO, channels: 2 });
  const [near, far] = [speechSamples(1, garden, 60), speechSamples(5, river)];
  await engine.feed(
    Float32Array.from({ length: near.length * 2 }, (_, at) => (at % 2 ? far : near)[at >> 1] ?? 0),
  );
  expect((await engine.status()).reach_seconds).toBeCloseTo(near.length / 16_000);
  const sides = ({ text }: { text: string }) =>
    ['You', 'Others'].map((label) => heard(saidBy(label, text), [garden, river]));
  expect(sides(await home.json('recall', '2m'))).toEqual(['10', '01']);
  expect(sides(await home.json('grab', '60', '--wait'))).toEqual(['00', '01']);
  await home.json('start', '--preroll', '2m');
  expect(sides(await home.json('stop', '--wait'))).toEqual(['10', '01']);

  const terminal = Terminal.earshot(home);
  await terminal.shows('r rewind');
  terminal.press('r');
  await terminal.shows('0:05 of 1:0');
  terminal.press('-', '-', '-');
  await terminal.shows(/You +The yellow.*\n.*Others +A small/);
  await engine.request('set', { values: { memory_minutes: 0 } });
  await until('the memory to go', async () => (await engine.status()).reach_seconds === 5);
});
