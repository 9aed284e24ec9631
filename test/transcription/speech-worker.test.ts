import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { getPriority } from 'node:os';
import { dirname, join } from 'node:path';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { modelPath } from '../../src/transcription/models/catalogue.ts';
import { hasGpu } from '../../src/transcription/providers/transcribe-cpp.ts';
import { isAlive } from '../support/processes.ts';
import {
  CLIP_RATE,
  CLIPS,
  ensureModel,
  speechSamples,
  speechWav,
  TEST_MODEL,
  timesHeard,
} from '../support/speech.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';
import { speechWorker } from './worker.ts';

beforeAll(() => ensureModel());
afterEach(() => vi.useRealTimers().unstubAllEnvs());

const garden = speechWav(CLIPS.garden);

test('needs no worker to be ready, and no model to find speech', async () => {
  const { speech, settings, pids } = speechWorker(testScope());
  await speech.prepare(settings, new AbortController().signal);
  expect(pids).toEqual([]);
  const [span] = await speech.findSpeech(
    speechSamples(0.5, CLIPS.river).slice(0, 1.5 * CLIP_RATE),
    CLIP_RATE,
  );
  expect([span?.start, span?.end]).toEqual([expect.closeTo(0.6, 0), 1.5]);
  const tone = Float32Array.from({ length: 72_000 }, (_, at) => Math.sin(at / 17) / 2);
  expect(await speech.findSpeech(tone, 48_000)).toEqual([]);
  expect(readFileSync(`/proc/${pids[0]}/maps`, 'utf8')).not.toContain('libtranscribe');
  expect(getPriority(pids[0])).toBe(Math.min(19, getPriority() + 5));
});

test('ends when unused, and comes back', async () => {
  const { hear, pids } = speechWorker(testScope(), { 'transcription.release_after_seconds': 1 });
  await hear(garden);
  await until('the worker to end', () => !isAlive(pids[0] as number));
  expect(timesHeard((await hear(garden)).text, CLIPS.garden)).toBe(1);
});

test('a death fails the job as a crash, and the next job gets a new worker', async () => {
  const { hear, pids } = speechWorker(testScope());
  const doomed = hear(garden, { growing: true });
  process.kill(pids[0] as number, 'SIGKILL');
  await expect(doomed).rejects.toMatchObject({ kind: 'crash' });
  expect(timesHeard((await hear(garden)).text, CLIPS.garden)).toBe(1);
});

test('a worker that hangs is ended', async () => {
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const { hear, pids } = speechWorker(testScope());
  const doomed = hear(garden);
  process.kill(pids[0] as number, 'SIGSTOP');
  vi.advanceTimersByTime(30_000);
  await expect(doomed).rejects.toMatchObject({ kind: 'crash' });
  await until('the worker to end', () => !isAlive(pids[0] as number));
});

test('an aborted job, a bad file and a bad setting fail alone, each as its kind', async () => {
  const scope = testScope();
  const { hear, start, settings, pids } = speechWorker(scope);
  const aborted = start(garden, { growing: true });
  aborted.abort();
  await expect(aborted.result).rejects.toThrow('cancelled');
  await expect(hear(garden.subarray(0, 30))).rejects.toMatchObject({ kind: 'take' });
  const language = { ...settings, 'transcription.language': 'xx' };
  await expect(hear(garden, { settings: language })).rejects.toMatchObject({ kind: 'setup' });
  const model = join(scope.folder(), 'mine.gguf');
  writeFileSync(model, 'not a model');
  const mine = { ...settings, 'transcription.model': model };
  await expect(hear(garden, { settings: mine })).rejects.toMatchObject({ kind: 'setup' });
  expect(readFileSync(model, 'utf8')).toBe('not a model');
  expect(timesHeard((await hear(garden)).text, CLIPS.garden)).toBe(1);
  expect(pids).toHaveLength(1);
});

test('a converted model runs on ONNX Runtime, and any other file on transcribe.cpp', async () => {
  const { hear, settings, log } = speechWorker(testScope());
  await hear(garden);
  expect(log.at(-2)).toContain(hasGpu() ? 'runs on transcribe.cpp' : 'runs on ONNX Runtime');
  await hear(garden, { settings: { ...settings, 'transcription.model': modelPath(TEST_MODEL) } });
  expect(log.at(-2)).toContain('runs on transcribe.cpp');
});

test('transcribe.cpp takes over a file in the cache that ONNX Runtime cannot run', async () => {
  const scope = testScope();
  const bytes = readFileSync(modelPath(TEST_MODEL));
  bytes.write('unknown', bytes.indexOf('stt.whisper.suppress_tokens') + 'stt.whisper.'.length);
  vi.stubEnv('XDG_CACHE_HOME', scope.folder());
  mkdirSync(dirname(modelPath(TEST_MODEL)), { recursive: true });
  writeFileSync(modelPath(TEST_MODEL), bytes);
  const { hear, log } = speechWorker(scope);
  expect(timesHeard((await hear(garden)).text, CLIPS.garden)).toBe(1);
  expect(log.at(-2)).toContain('runs on transcribe.cpp');
});
