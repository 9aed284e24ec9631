import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { fedDaemon, MONO, NO_TEXT, tone } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { whisperServer } from '../support/services.ts';
import { CLIP_RATE, CLIPS, ensureModel, speechSamples, TEST_MODEL, wordErrors } from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';

const MODEL = ['--set', `transcription.model=${TEST_MODEL}`];

beforeAll(() => ensureModel());

test('a stop inside a word gives the whole word once, and the audio still ends at the stop', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, MONO, ...MODEL);
  const said = speechSamples(CLIPS.garden, 1);
  const cut = 2 * CLIP_RATE;
  await engine.feed(said.slice(0, CLIP_RATE));
  await engine.request('start', { duration: 1 });
  await engine.feed(said.slice(CLIP_RATE));
  const first = await engine.event('transcript');
  expect(wordErrors(CLIPS.garden.text, first.text)).toBe(0);
  expect((await engine.event('take_saved')).duration_seconds).toBe(cut / CLIP_RATE);
  expect(await engine.request('grab', { wait: true })).toMatchObject({ new_text: '' });
  const languages = () => JSON.parse(readFileSync(join(home.dir, 'state.json'), 'utf8')).languages;
  expect(await until('the language to be noted', languages)).toEqual(['en']);
});

test('speech that gave no text is on the take, in the reply and on stderr', async () => {
  const home = new Home(testScope());
  const service = await whisperServer(home.scope);
  service.hear = () => '';
  const engine = await fedDaemon(home, MONO, ...service.args);
  await engine.feed(speechSamples(2, CLIPS.river, 1));
  const { stdout, stderr } = await home.run('grab', '--wait', '--json');
  const unclear = [{ start: expect.closeTo(2.1, 0), end: expect.closeTo(5, 0) }];
  expect(JSON.parse(stdout)).toMatchObject({ text: '', unclear });
  expect(stderr).toMatch(/Speech at 0:02–0:0[45] was not understood/);
  expect((await engine.request('takes')).takes).toMatchObject([{ unclear }]);
  expect((await engine.event('transcript')).unclear).toMatchObject(unclear);
});

test('sound on a channel that is not kept is named, with the setting that keeps it', async () => {
  const home = new Home(testScope());
  const engine = await fedDaemon(home, { ...MONO, channels: 4 }, ...NO_TEXT);
  const third = tone(6, -20);
  await engine.feed(
    Float32Array.from({ length: 4 * third.length }, (_, at) =>
      at % 4 === 2 ? (third[at >> 2] as number) : 0,
    ),
  );
  await engine.event('notice', ({ message }) =>
    /channel 3 has sound.*config set input_channels 3$/.test(message),
  );
  expect((await engine.request('status')).input).toMatchObject({ silent: true, sound_on: [3] });
});

test('a language that is unknown, or that the model lacks, is refused when it is set', async () => {
  const home = new Home(testScope());
  const set = (key: string, value: string) => home.run('config', 'set', `transcription.${key}`, value);
  expect(await set('languages', 'en,Elvish')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('Elvish'),
  });
  expect(await set('language', 'zu')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('whisper-base does not know'),
  });
  expect((await set('languages', 'en-US, nb, German')).code).toBe(0);
  await set('provider', 'openai');
  expect((await set('language', 'zu')).code).toBe(0);
});
