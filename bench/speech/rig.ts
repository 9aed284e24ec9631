import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { createWav } from '../../src/audio/wav/writer.ts';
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

const STEP = CLIP_RATE / 20;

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
    await ensureModel(DEFAULTS['transcription.model']);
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
      settings: DEFAULTS,
      earlier: [],
      overruns,
      ...more,
    });
    if (following) job.overrun(following.slice(), true);
    return job.result;
  }

  /**
   * Records a take and times the wait from its stop to its text. Only the last `realSeconds` arrive in
   * real time: the part before is there at once, and the clock starts when its text has been shown.
   */
  async live(samples: Float32Array, realSeconds = Number.POSITIVE_INFINITY): Promise<Timed> {
    const file = join(this.folder, `${++this.files}.wav`);
    const wav = await createWav(file, { sampleRate: CLIP_RATE, channels: 1, bitDepth: 16 });
    const head = Math.max(0, samples.length - realSeconds * CLIP_RATE);
    let lastPartial = performance.now();
    const onPartial = () => {
      lastPartial = performance.now();
    };
    const job = this.speech.transcribe(
      { file, growing: true, settings: DEFAULTS, earlier: [] },
      { onPartial },
    );
    await wav.append(samples.subarray(0, head));
    job.grow(head);
    while (head > 0 && performance.now() - lastPartial < 3000) await sleep(50);
    const began = performance.now();
    for (let at = head; at < samples.length; at += STEP) {
      await wav.append(samples.subarray(at, at + STEP));
      await sleep(began + ((wav.frames - head) / CLIP_RATE) * 1000 - performance.now());
      if (wav.frames < samples.length) job.grow(wav.frames);
    }
    const stopped = performance.now();
    job.finish(wav.frames);
    const { text } = await job.result;
    const ms = performance.now() - stopped;
    await wav.close();
    return { text, ms };
  }
}

/** Undefined unless `FASTER_WHISPER_MODEL` names a converted model. `FASTER_WHISPER_PYTHON` names its Python. */
export async function fasterWhisper(files: readonly string[], beamSize = 1): Promise<Timed[] | undefined> {
  const { FASTER_WHISPER_MODEL: model, FASTER_WHISPER_PYTHON: python = 'python3' } = process.env;
  if (!model) return undefined;
  const script = fileURLToPath(new URL('faster_whisper_baseline.py', import.meta.url));
  return JSON.parse(
    (await exec(python, [script, model, String(beamSize), CLIPS.garden.path, ...files])).stdout,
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
