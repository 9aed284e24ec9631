import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DEFAULTS, type Settings } from '../../src/config/schema.ts';
import type { Job, JobListeners } from '../../src/transcription/speech.ts';
import { createSpeech } from '../../src/transcription/speech-worker.ts';
import { MAIN } from '../support/home.ts';
import type { Scope } from '../support/scope.ts';
import { TEST_MODEL } from '../support/speech.ts';

/** The built speech worker, with the test model unless `changes` say otherwise. */
export function speechWorker(scope: Scope, changes: Partial<Settings> = {}) {
  process.env.EARSHOT_MAIN = MAIN;
  const settings: Settings = { ...DEFAULTS, 'transcription.model': TEST_MODEL, ...changes };
  const pids: number[] = [];
  const log: string[] = [];
  const speech = createSpeech((line) => {
    log.push(line);
    const pid = /pid (\d+)/.exec(line)?.[1];
    if (pid) pids.push(Number(pid));
  });
  scope.defer(speech.close);
  const start = (wav: Buffer, more: Partial<Job> = {}, listeners?: JobListeners) => {
    const file = join(scope.folder(), 'take.wav');
    writeFileSync(file, wav);
    return speech.transcribe({ file, growing: false, settings, earlier: [], ...more }, listeners);
  };
  return {
    speech,
    settings,
    pids,
    log,
    start,
    hear: (...args: Parameters<typeof start>) => start(...args).result,
  };
}
