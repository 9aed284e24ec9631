import { afterAll, beforeAll, expect, test } from 'vitest';
import { encodeWav } from '../../src/audio/wav/encode.ts';
import { modelPath } from '../../src/transcription/models/catalogue.ts';
import { Scope } from '../support/scope.ts';
import {
  CLIP_RATE,
  CLIPS,
  ensureModel,
  speechSamples,
  speechWav,
  TEST_MODEL,
  timesHeard,
  wordErrors,
  wordsOf,
} from '../support/speech.ts';
import { until } from '../support/wait.ts';
import { speechWorker } from './worker.ts';

const { garden, train, kitchen, thanks, river, meeting, winter } = CLIPS;
const scope = new Scope();
const { hear, start, settings, speech } = speechWorker(scope);
const float = (samples: Float32Array, channels = 1) =>
  encodeWav(samples, { sampleRate: CLIP_RATE, channels, bitDepth: 32 });

beforeAll(() => ensureModel());
afterAll(() => scope.close());

test('shows text while a take grows, and ends with the text of the whole take', async () => {
  const first = speechSamples(1, garden, 1);
  const all = speechSamples(first, river, 3);
  let partial = '';
  const onPartial = (text: string) => {
    partial = text;
  };
  const job = start(speechWav(all), { growing: true }, { onPartial });
  job.grow(first.length);
  await until('the first sentence', () => timesHeard(partial, garden));
  expect(timesHeard(partial, river)).toBe(0);
  job.grow(all.length);
  expect(await speech.findSpeech(speechSamples(thanks), CLIP_RATE)).toHaveLength(1);
  job.finish(all.length - 2 * CLIP_RATE);
  const live = await job.result;
  expect(wordErrors(`${garden.text} ${river.text}`, live.text)).toBeLessThanOrEqual(1);
  const whole = await hear(speechWav(all));
  expect(live.text).toBe(whole.text);
  const startsOf = ({ segments }: typeof live) =>
    segments.flatMap(({ words = [] }) => words.map(({ start }) => start));
  expect(startsOf(live)).toEqual(startsOf(whole).map((start) => expect.closeTo(start, 0.7)));
  expect(live.segments.map((segment) => segment.start)).toEqual([
    expect.closeTo(1.1, 0),
    expect.closeTo(4.6, 0),
  ]);
  expect(live.language).toBe('en');
});

test('a take longer than a window has each sentence once', async () => {
  const clips = [garden, train, kitchen, river, meeting, winter];
  const { text } = await hear(
    speechWav(...[...clips, ...clips.slice(0, 4).reverse()].flatMap((clip) => [clip, 0.5])),
  );
  expect(clips.map((clip) => timesHeard(text, clip))).toEqual([2, 2, 2, 2, 1, 1]);
});

test('a take that breaks off in a word does not end in a full stop', async () => {
  expect((await hear(speechWav(speechSamples(kitchen).slice(0, 2.3 * CLIP_RATE)))).text).toMatch(
    /coffee.*\w$/,
  );
});

test('a sentence said twice stays twice', async () => {
  expect(timesHeard((await hear(speechWav(garden, 1, garden))).text, garden)).toBe(2);
});

test('a long pause inside a sentence leaves no full stop', async () => {
  const said = speechSamples(kitchen);
  const cut = Math.round(1.85 * CLIP_RATE);
  const { text } = await hear(speechWav(said.slice(0, cut), 4, said.slice(cut)));
  expect(text).toMatch(/^Please[^.A-Z]+kitchen\.$/);
});

test.each([1.6, 2.75, 4.1])('takes that overlap, the first cut at %s s, give each word once', async (cut) => {
  const all = speechSamples(garden, 0.4, train);
  const transcript = await hear(speechWav(all.slice(0, cut * CLIP_RATE)));
  const earlier = [{ offsetSeconds: 0, durationSeconds: cut, transcript }];
  for (const afresh of [false, true]) {
    const second = await hear(speechWav(all), { earlier, afresh });
    const said = `${garden.text} ${train.text}`;
    expect(wordErrors(said, `${transcript.text} ${second.new_text}`)).toBeLessThanOrEqual(1);
    expect(wordErrors(said, second.text)).toBeLessThanOrEqual(1);
  }
});

test('silence and noise give no text, even with a vocabulary, but a real "thank you" stays', async () => {
  const noise = Float32Array.from({ length: 5 * CLIP_RATE }, (_, at) => ((Math.sin(at * at) * 1e4) % 1) / 4);
  const more = { settings: { ...settings, 'transcription.vocabulary': ['Kubernetes', 'Siobhan'] } };
  for (const wav of [speechWav(0), speechWav(5), speechWav(noise)]) {
    expect(await hear(wav, more)).toMatchObject({ text: '', new_text: '', segments: [] });
  }
  expect(wordsOf((await hear(speechWav(2, thanks, 2))).text)).toEqual(['thank', 'you']);
});

test.each([0.005, 300])('hears float audio at %s times its level', async (gain) => {
  const { text } = await hear(
    float(speechSamples(Float32Array.of(Number.NaN), meeting).map((sample) => sample * gain)),
  );
  expect(wordErrors(meeting.text, text)).toBeLessThanOrEqual(1);
});

test('labels each channel, in order of time, without the leak', async () => {
  const near = speechSamples(garden, 4, kitchen, 0.5);
  const far = speechSamples(3, river);
  const stereo = Float32Array.from({ length: 2 * near.length }, (_, at) => {
    const frame = at >> 1;
    return at % 2 ? (far[frame] ?? 0) : (near[frame] as number) + 0.18 * (far[frame - 640] ?? 0);
  });
  const { text } = await hear(float(stereo, 2), { speakers: ['You', 'Others'] });
  expect(text).toMatch(/^\[You\] .*garden\.\n\[Others\] .*river\.\n\[You\] .*kitchen\.$/);
  expect(timesHeard(text, river)).toBe(1);
});

test('takes a model by its path, and a language with a region', async () => {
  const changes = { 'transcription.model': modelPath(TEST_MODEL), 'transcription.language': 'EN-us' };
  expect(
    timesHeard((await hear(speechWav(winter), { settings: { ...settings, ...changes } })).text, winter),
  ).toBe(1);
});
