import type { TranscribeModel, TranscribeOptions } from 'transcribe-cpp';
import { OutputTruncated } from 'transcribe-cpp';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { createWav } from '../../../src/audio/wav/writer.ts';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { findModel, modelPath } from '../../../src/transcription/models/catalogue.ts';
import { Growth } from '../../../src/transcription/pipeline/input/feed.ts';
import { transcribeJob } from '../../../src/transcription/pipeline/job.ts';
import { providerOf } from '../../../src/transcription/providers/model-provider.ts';
import { TranscribeCpp } from '../../../src/transcription/providers/transcribe-cpp.ts';
import { Whisper, type WhisperSize } from '../../../src/transcription/whisper/whisper.ts';
import { MAIN } from '../../support/home.ts';
import { Scope } from '../../support/scope.ts';
import {
  CLIP_RATE,
  CLIPS,
  ensureModel,
  speechSamples,
  TEST_MODEL,
  timesHeard,
} from '../../support/speech.ts';
import { until } from '../../support/wait.ts';

process.env.EARSHOT_MAIN = MAIN;
const { garden, train, kitchen, river } = CLIPS;
const scope = new Scope();
const never = new AbortController().signal;
let whisper: Whisper;

beforeAll(async () => {
  await ensureModel();
  const size = findModel(TEST_MODEL)?.whisper as WhisperSize;
  whisper = await Whisper.load(modelPath(TEST_MODEL), size, { threads: 2, preparedIn: scope.folder() });
  scope.defer(() => whisper.close());
});
afterAll(() => scope.close());

/** A real Whisper that answers as the library does for Parakeet: one segment, timed words, an "uh", no prompt, no abort. */
function standIn({ languages = ['en'], truncates = false } = {}) {
  const runs: { seconds: number; options: TranscribeOptions }[] = [];
  const run = async (samples: Float32Array, options: TranscribeOptions) => {
    runs.push({ seconds: samples.length / CLIP_RATE, options });
    const { segments } = await whisper.recognize({ samples, language: 'en', isSpeech: true, signal: never });
    const words = segments
      .flatMap((segment) => segment.words ?? [])
      .flatMap((word) => (/sugar/.test(word.text) ? [{ ...word, text: 'uh', end: word.start }, word] : word))
      .map(({ start, end, text }) => ({ text: text.trim(), t0Ms: start * 1000, t1Ms: end * 1000 }));
    const text = words.map((word) => word.text).join(' ');
    const whole = { text, t0Ms: 0, t1Ms: words.at(-1)?.t1Ms ?? 0, firstWord: 0, nWords: words.length };
    const result = { text, words, segments: [whole], timestampKind: 'word', language: '' };
    if (truncates) throw Object.assign(new OutputTruncated('truncated', 0), { partialResult: result });
    return result;
  };
  const capabilities = { languages, supportsLanguageDetect: false };
  const native = { capabilities, accepts: () => false, createSession: () => ({ run, dispose() {} }) };
  return { runs, model: new TranscribeCpp(native as unknown as TranscribeModel) };
}

test('a live take has short passes, word times, no filler and the vocabulary', async () => {
  const { runs, model } = standIn();
  const provider = { ...providerOf(model, 60_000), longestLiveSeconds: () => 2 };
  const file = `${scope.folder()}/take.wav`;
  const wav = await createWav(file, { sampleRate: CLIP_RATE, channels: 1, bitDepth: 16 });
  const growth = new Growth();
  const settings = { ...DEFAULTS, 'transcription.vocabulary': ['YellowFlowers'] };
  let partial = '';
  const onPartial = (text: string) => {
    partial = text;
  };
  const job = transcribeJob({ file, growing: true, settings, earlier: [] }, provider, growth, never, {
    onPartial,
  });
  await wav.append(speechSamples(garden, 0.4));
  growth.grow(wav.frames);
  await until('live text', () => partial.includes('garden'));
  expect(Math.max(...runs.map(({ seconds }) => seconds))).toBeLessThan(2.1);
  await wav.append(speechSamples(train, 1, kitchen, 1, river, 1));
  await wav.close();
  growth.finish(wav.frames);
  const { text, segments, language } = await job;
  expect([train, kitchen, river].map((clip) => timesHeard(text, clip))).toEqual([1, 1, 1]);
  expect(text).toMatch(/^The YellowFlowers .* coffee and sugar /);
  expect([segments.length, segments.every(({ words }) => words), language]).toEqual([4, true, 'en']);
  expect(runs.filter(({ seconds, options }) => seconds > 8 || options.family)).toEqual([]);
});

test('a model that cannot detect gets the expected language in its own spelling, and a cut-off text is kept', async () => {
  const { runs, model } = standIn({ languages: ['en-US', 'de-DE'], truncates: true });
  const heard = await model.recognize({
    samples: speechSamples(river),
    expectedLanguage: 'de',
    signal: never,
  });
  expect([model.languages, runs[0]?.options.language, heard.language]).toEqual([['en', 'de'], 'de-DE', 'de']);
  expect(timesHeard(heard.segments[0]?.text ?? '', river)).toBe(1);
});
