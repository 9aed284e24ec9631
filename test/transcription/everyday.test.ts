import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { Scope } from '../support/scope.ts';
import {
  CLIP_RATE,
  CLIPS,
  ensureModel,
  GERMAN,
  speechSamples,
  speechWav,
  timesHeard,
  wordErrors,
  wordsOf,
} from '../support/speech.ts';
import { speechWorker } from './worker.ts';

const { garden, train, kitchen, thanks, river } = CLIPS;
const scope = new Scope();
vi.stubEnv('EARSHOT_HOME', scope.folder());
const { hear, start, settings } = speechWorker(scope);

beforeAll(() => ensureModel());
afterAll(() => scope.close());

test.each([20, 30])('a voice %i dB below its neighbours is heard', async (db) => {
  const quiet = speechSamples(river).map((sample) => sample * 10 ** (-db / 20));
  const { text, unclear } = await hear(speechWav(garden, 0.2, quiet, 0.2, train));
  expect([garden, river, train].map((clip) => timesHeard(text, clip))).toEqual([1, 1, 1]);
  expect(unclear).toBeUndefined();
});

test('a quiet voice on a DC offset is heard', async () => {
  const { text } = await hear(speechWav(speechSamples(1, river, 1).map((sample) => 0.2 + sample / 50)));
  expect(timesHeard(text, river)).toBe(1);
});

test('one word, cut tight, is speech', async () => {
  const word = speechSamples(thanks).slice(0.1 * CLIP_RATE, 0.45 * CLIP_RATE);
  expect(await hear(speechWav(word), { kind: 'manual' })).toMatchObject({
    text: expect.stringMatching(/[a-z]/),
    language: 'en',
  });
});

test('a change of language is followed, and each segment names its own', async () => {
  const { text, segments } = await hear(speechWav(kitchen, 0.5, GERMAN, 0.5, train));
  expect([kitchen, GERMAN, train].map((clip) => timesHeard(text, clip))).toEqual([1, 1, 1]);
  expect(segments.map(({ language }) => language).join(' ')).toMatch(/^(en )+(de )+en$/);
});

test('detection picks among the languages that the user speaks', async () => {
  const among = async (...languages: string[]) =>
    (await hear(speechWav(GERMAN), { settings: { ...settings, 'transcription.languages': languages } }))
      .language;
  expect([await among('French', 'de_AT'), await among('nb')]).toEqual(['de', 'no']);
});

test('a sentence that is really said four times stays four times', async () => {
  expect(timesHeard((await hear(speechWav(...Array(4).fill([garden, 0.7]).flat()))).text, garden)).toBe(4);
});

test('a word that the stop breaks is heard out, and the next take leaves it to the first', async () => {
  const all = speechSamples(kitchen);
  const words = (await hear(speechWav(all))).segments.flatMap((segment) => segment.words ?? []);
  const cut = (words.find(({ text }) => text === ' coffee')?.start as number) + 0.15;
  const job = start(speechWav(all.slice(0, cut * CLIP_RATE)), { overruns: true });
  job.overrun(all.slice(cut * CLIP_RATE, (cut + 0.5) * CLIP_RATE), true);
  const transcript = await job.result;
  expect(wordsOf(transcript.text).at(-1)).toBe('coffee');
  expect(transcript.segments.at(-1)?.end).toBeLessThanOrEqual(cut + 0.001);
  const next = await hear(speechWav(all), {
    earlier: [{ offsetSeconds: 0, durationSeconds: cut, transcript }],
  });
  expect(wordErrors(kitchen.text, `${transcript.text} ${next.new_text}`)).toBe(0);
});
