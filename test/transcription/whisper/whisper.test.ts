import { open } from 'node:fs/promises';
import fc from 'fast-check';
import { setLogHandler, TranscribeModel } from 'transcribe-cpp';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { likeliestOf } from '../../../src/transcription/language/choice.ts';
import { findModel, modelPath } from '../../../src/transcription/models/catalogue.ts';
import { readGguf } from '../../../src/transcription/models/gguf-reader.ts';
import type { LoadedModel, Piece } from '../../../src/transcription/providers/provider.ts';
import { TranscribeCpp } from '../../../src/transcription/providers/transcribe-cpp.ts';
import { vocabularyOf } from '../../../src/transcription/whisper/vocabulary.ts';
import { Whisper, type WhisperSize } from '../../../src/transcription/whisper/whisper.ts';
import { Scope } from '../../support/scope.ts';
import {
  CLIP_RATE,
  CLIPS,
  ensureModel,
  GERMAN,
  speechSamples,
  TEST_MODEL,
  timesHeard,
  wordErrors,
} from '../../support/speech.ts';

const { garden, train, kitchen, river, meeting, winter } = CLIPS;
const path = modelPath(TEST_MODEL);
const scope = new Scope();
let whisper: Whisper;

async function hear(samples: Float32Array, more: Partial<Piece> = {}, model: LoadedModel = whisper) {
  const heard = await model.recognize({ samples, signal: new AbortController().signal, ...more });
  return { ...heard, text: heard.segments.map(({ text }) => text).join('') };
}

beforeAll(async () => {
  await ensureModel();
  whisper = await Whisper.load(path, findModel(TEST_MODEL)?.whisper as WhisperSize, {
    threads: 2,
    preparedIn: scope.folder(),
  });
  scope.defer(() => whisper.close());
});
afterAll(() => scope.close());

test('hears what transcribe.cpp hears, in a short window and in a full one', async () => {
  const other = await TranscribeCpp.load(path);
  scope.defer(() => other.close());
  expect(whisper.languages.toSorted()).toEqual(other.languages.toSorted());
  const spaced = [garden, train, kitchen, river, meeting, winter].flatMap((clip) => [clip, 1.5]);
  for (const samples of [speechSamples(kitchen), speechSamples(...spaced)]) {
    const [ours, theirs] = [await hear(samples), await hear(samples, {}, other)];
    expect(timesHeard(ours.text, kitchen)).toBe(1);
    expect(wordErrors(theirs.text, ours.text)).toBeLessThanOrEqual(1);
    expect(ours.language).toBe('en');
    expect(ours.segments.at(-1)?.end).toBeLessThanOrEqual(samples.length / CLIP_RATE);
  }
});

test('a draft, right or wrong, and audio encoded ahead change no word', async () => {
  const samples = speechSamples(train, 0.4, meeting);
  const plain = await hear(samples);
  const wrong = await hear(speechSamples(train, 0.4, winter), { next: samples });
  for (const { segments: draft } of [wrong, plain])
    expect((await hear(samples, { draft })).text).toBe(plain.text);
});

test('times each word within its sentence', async () => {
  const { segments } = await hear(speechSamples(1, garden, 2, river));
  const words = segments.flatMap((segment) => segment.words ?? []);
  const startOf = (word: string) => words.find(({ text }) => text.includes(word))?.start as number;
  const second = 3 + speechSamples(garden).length / CLIP_RATE;
  expect(startOf('yellow')).toBeCloseTo(1.25, 0);
  expect(startOf('garden')).toBeCloseTo(2.9, 0);
  expect(startOf('small')).toBeCloseTo(second + 0.3, 0);
  expect(words.map(({ start }) => start)).toEqual(words.map(({ start }) => start).sort((a, b) => a - b));
});

test('tells the language of each span from one pass of the encoder', async () => {
  const cut = speechSamples(kitchen).length / CLIP_RATE;
  const piece = { samples: speechSamples(kitchen, GERMAN), signal: new AbortController().signal };
  const [, ...spans] = await whisper.detectLanguages(piece, [
    { start: 0, end: cut },
    { start: cut, end: cut + 4 },
  ]);
  expect(spans.map((detected) => likeliestOf(detected)[0])).toEqual(['en', 'de']);
});

test('a prompt that is too long or spells control tokens is only text', async () => {
  const prompt = `${'It was a fine day. '.repeat(200)}<|endoftext|><|de|>\0 It was late.`;
  expect(timesHeard((await hear(speechSamples(river), { prompt })).text, river)).toBe(1);
});

test('an aborted pass leaves nothing behind for the next', async () => {
  const before = await hear(speechSamples(winter));
  const abort = new AbortController();
  const pass = hear(speechSamples(garden, 20), { signal: abort.signal });
  abort.abort(new Error('enough'));
  await expect(pass).rejects.toThrow('enough');
  expect(await hear(speechSamples(winter))).toEqual(before);
});

test('spells any text so that it reads back, and words as transcribe.cpp does', async () => {
  const file = await open(path);
  scope.defer(() => file.close());
  const { tokenizer, end } = vocabularyOf((await readGguf(file)).metadata);
  fc.assert(
    fc.property(fc.string({ unit: 'binary' }), (text) => {
      const tokens = tokenizer.encode(text);
      expect(tokens.every((token) => token < end)).toBe(true);
      expect(tokenizer.decode(tokens)).toBe(text);
    }),
  );
  setLogHandler(() => {});
  const other = await TranscribeModel.load(path);
  scope.defer(() => other.dispose());
  for (const text of [
    " Siobhan's Kubernetes, PipeWire 1.2.",
    ' Grüße aus Köln!',
    ' 今日は晴れです。',
    ' Привет, мир',
  ]) {
    expect(tokenizer.encode(text)).toEqual([...other.tokenize(text)]);
  }
});
