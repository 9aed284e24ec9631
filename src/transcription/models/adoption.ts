// Fetches candidates and tries them out, until one has proved itself. It changes no setting.
import { diffArrays } from 'diff';
import { openWav } from '../../audio/wav/reader.ts';
import { DEFAULTS, type Settings } from '../../config/schema.ts';
import { bare, splitWords } from '../../session/words.ts';
import { EarshotError, messageOf } from '../../support/errors.ts';
import { assetPath } from '../../support/tools.ts';
import type { ModelProgress, Speech } from '../speech.ts';
import { createSpeech } from '../speech-worker.ts';
import { findModel, isInstalled, type Model } from './catalogue.ts';
import { GOOD_WAIT_SECONDS } from './proposal.ts';
import { removeModel } from './store.ts';

export interface AdoptionProgress {
  readonly model: string;
  readonly step: ModelProgress['step'] | 'trying';
  readonly fraction: number;
}

interface Options {
  /** The model in use, which needs no trial. */
  readonly current: string;
  readonly signal: AbortSignal;
  onProgress(progress: AdoptionProgress): void;
  onRejected(model: Model, reason: string): void;
}

/** What is said in `demo.wav`. */
const SAMPLE =
  'You have not pressed a key yet, and that is fine. The last few minutes are always in memory. When you hear something worth keeping, just press the space bar. These words will already be there.';
const LEAST_RIGHT = 0.8;
const SHORT_TAKE_SECONDS = 6;
/** A take has a draft and a head start, which the trial lacks. */
const PATIENCE = 1.5;

/** The first of `models` that can be had and passes its trial, or that is in use. Undefined if none does. */
export async function firstProven(models: readonly Model[], options: Options): Promise<Model | undefined> {
  for (const model of models) {
    if (model === findModel(options.current) && isInstalled(model.name)) return model;
    // A worker of its own leaves the model in use free, and survives no crash of this one.
    const speech = createSpeech(() => {});
    const stop = () => void speech.close();
    options.signal.addEventListener('abort', stop);
    try {
      await prove(model, speech, options);
      return model;
    } catch (error) {
      options.signal.throwIfAborted();
      options.onRejected(model, messageOf(error));
    } finally {
      options.signal.removeEventListener('abort', stop);
      await speech.close();
    }
  }
  return undefined;
}

async function prove(model: Model, speech: Speech, { signal, onProgress }: Options): Promise<void> {
  const settings = { ...DEFAULTS, 'transcription.model': model.name, 'transcription.language': 'en' };
  const wasThere = isInstalled(model.name);
  await speech.prepare(settings, signal, (progress) => onProgress({ ...progress, model: model.name }));
  onProgress({ model: model.name, step: 'trying', fraction: 1 });
  await trial(speech, settings).catch(async (error) => {
    if (!wasThere && !signal.aborted && model.name !== DEFAULTS['transcription.model'])
      await removeModel(model);
    throw error;
  });
}

/** Throws unless the model in `settings` hears the bundled sample rightly, and a short take of it in time. */
export async function trial(
  speech: Speech,
  settings: Settings,
  mostSeconds = PATIENCE * GOOD_WAIT_SECONDS,
): Promise<void> {
  const job = { file: assetPath('demo.wav'), settings, earlier: [] };
  const { text } = await speech.transcribe({ ...job, growing: false }).result;
  const [said, heard] = [SAMPLE, text].map((one) => splitWords(one).map(bare)) as [string[], string[]];
  const right = diffArrays(said, heard).reduce(
    (sum, part) => sum + (part.added || part.removed ? 0 : part.value.length),
    0,
  );
  if (right < LEAST_RIGHT * Math.max(said.length, heard.length))
    throw new EarshotError(`It heard only ${right} of the sample's ${said.length} words rightly.`);
  const { layout, close } = await openWav(job.file);
  await close();
  const waits: number[] = [];
  // A second try, in case the machine was busy.
  while (waits.length < 2 && waits.every((seconds) => seconds > mostSeconds)) {
    const began = performance.now();
    const short = speech.transcribe({ ...job, growing: true });
    short.finish((SHORT_TAKE_SECONDS - waits.length / 10) * layout.sampleRate);
    await short.result;
    waits.push((performance.now() - began) / 1000);
  }
  if (Math.min(...waits) > mostSeconds)
    throw new EarshotError(
      `It took ${Math.min(...waits).toFixed(1)} s over a short take, which is too slow.`,
    );
}
