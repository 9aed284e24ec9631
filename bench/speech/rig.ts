import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { DEFAULTS } from '../../src/config/schema.ts';
import type { Transcript } from '../../src/session/types.ts';
import type { Job, Speech } from '../../src/transcription/speech.ts';
import { createSpeech } from '../../src/transcription/speech-worker.ts';
import { MAIN } from '../../test/support/home.ts';
import { CLIP_RATE, CLIPS, ensureModel, speechSamples, speechWav } from '../../test/support/speech.ts';
import { exec } from '../../test/support/tools.ts';
import type { Bench } from '../part.ts';

export interface Timed {
  readonly text: string;
  readonly ms: number;
}

/** `BENCH_MODEL` names another model for the figures of accuracy. */
const SETTINGS = {
  ...DEFAULTS,
  'transcription.model': process.env.BENCH_MODEL ?? DEFAULTS['transcription.model'],
};

/** The built speech worker with the default settings, driven as the engine drives it. */
export class Rig {
  private files = 0;

  private constructor(
    readonly corpus: string,
    readonly speech: Speech,
    readonly folder: string,
  ) {}

  /** Undefined, with a line that says so, when there is no corpus. */
  static async start({ scope, corpus, report }: Bench): Promise<Rig | undefined> {
    if (!corpus) return void report({ name: 'Skipped', value: 'give a corpus folder' });
    process.env.EARSHOT_MAIN = MAIN;
    await ensureModel(SETTINGS['transcription.model']);
    const rig = new Rig(
      corpus,
      createSpeech(() => {}),
      scope.folder(),
    );
    scope.defer(rig.speech.close);
    await rig.whole(CLIPS.garden.path);
    return rig;
  }

  write(samples: Float32Array, bytes = speechWav(samples)): string {
    const path = join(this.folder, `${++this.files}.wav`);
    writeFileSync(path, bytes);
    return path;
  }

  /** `following` is what the ring hears after the take's end. */
  whole(file: string, more: Partial<Job> = {}, following?: Float32Array): Promise<Transcript> {
    const overruns = Boolean(following);
    const job = this.speech.transcribe({
      file,
      growing: false,
      settings: SETTINGS,
      earlier: [],
      overruns,
      ...more,
    });
    if (following) job.overrun(following.slice(), true);
    return job.result;
  }
}

/** Undefined unless `FASTER_WHISPER_MODEL` names a converted model. `FASTER_WHISPER_PYTHON` names its Python. */
export async function fasterWhisper(
  files: readonly string[],
  options: object = { beam_size: 1, language: 'en' },
): Promise<Timed[] | undefined> {
  const { FASTER_WHISPER_MODEL: model, FASTER_WHISPER_PYTHON: python = 'python3' } = process.env;
  if (!model) return undefined;
  const script = fileURLToPath(new URL('faster_whisper_baseline.py', import.meta.url));
  return JSON.parse(
    (await exec(python, [script, model, JSON.stringify(options), CLIPS.garden.path, ...files])).stdout,
  );
}

/** Ends `seconds` after the last word: the last 20 ms within 30 dB of the loudest. */
export function stoppedAfter(samples: Float32Array, seconds: number): Float32Array {
  const step = CLIP_RATE / 50;
  const powers = Array.from({ length: Math.floor(samples.length / step) }, (_, at) =>
    samples.subarray(at * step, (at + 1) * step).reduce((sum, sample) => sum + sample * sample, 0),
  );
  const floor = powers.reduce((most, power) => Math.max(most, power)) / 1000;
  const end = (powers.findLastIndex((power) => power > floor) + 1) * step;
  return speechSamples(samples, seconds).subarray(0, end + Math.round(seconds * CLIP_RATE));
}
