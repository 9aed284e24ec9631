import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import lockfile from 'proper-lockfile';
import { places } from '../../config/places.ts';
import { errnoOf, reasonOf } from '../../support/errors.ts';
import { makeFolder, sha256Of, sizeOf } from '../../support/files.ts';
import { ProviderError } from '../providers/provider.ts';
import type { ModelProgress } from '../speech.ts';
import { findModel, type Model, modelPath } from './catalogue.ts';
import { convertWhisper } from './convert.ts';
import { download, hubUrl } from './download.ts';
import { isUsable, storeModel, workFolder } from './store.ts';

type Report = (step: ModelProgress['step'], fraction: number) => void;

/** Makes sure that the model's file is there and whole. Several processes may call it at once. */
export async function installModel(
  nameOrPath: string,
  signal: AbortSignal,
  onProgress: (progress: ModelProgress) => void = () => {},
): Promise<void> {
  const usable = () => isUsable(nameOrPath, { thorough: true });
  const model = findModel(nameOrPath);
  if ((await usable()) || !model) return;
  const report = inWholePercents(onProgress);
  try {
    await makeFolder(places().models);
    const unlock = await lock(model, signal, report);
    try {
      if (!(await usable())) await fetchModel(model, signal, report);
    } finally {
      await unlock().catch(() => {});
    }
  } catch (error) {
    if (error instanceof ProviderError) throw error;
    const advice = 'Check that the folder is writable and has room';
    const message = `Cannot install ${model.name} in ${places().models}: ${reasonOf(error)}. ${advice}.`;
    throw new ProviderError(message, 'setup');
  }
}

/** While another process holds the lock, shows how far its download is. */
async function lock(model: Model, signal: AbortSignal, report: Report): Promise<() => Promise<void>> {
  const options = { realpath: false, stale: 15_000, update: 2000, onCompromised() {} };
  for (;;) {
    try {
      return await lockfile.lock(modelPath(model.name), options);
    } catch (error) {
      if (errnoOf(error) !== 'ELOCKED') throw error;
    }
    const weights = join(workFolder(model), weightsName(model));
    report(
      'downloading',
      ((await sizeOf(`${weights}.part`)) || (await sizeOf(weights)) || 0) / model.downloadBytes,
    );
    await sleep(250, undefined, { signal });
  }
}

async function fetchModel(model: Model, signal: AbortSignal, report: Report): Promise<void> {
  const folder = workFolder(model);
  const discard = () => rm(folder, { recursive: true, force: true });
  const damaged = async (): Promise<never> => {
    await discard();
    const message = `The download of ${model.name} arrived damaged and was discarded. Check the network and HF_ENDPOINT, then try again.`;
    throw new ProviderError(message, 'offline', 60);
  };
  await rm(modelPath(model.name), { force: true });
  await makeFolder(folder);
  for (const [at, { name, sha256 }] of model.files.entries()) {
    const tell = (step: ModelProgress['step']) => (bytes: number) =>
      at === 0 && report(step, bytes / model.downloadBytes);
    await download(hubUrl(model, name), join(folder, name), signal, tell('downloading'));
    if (sha256 !== (await sha256Of(join(folder, name), tell('checking')))) await damaged();
  }
  const finished = join(folder, model.whisper ? 'converted.gguf' : weightsName(model));
  if (model.whisper)
    await convertWhisper(folder, model.name, finished, (fraction) => report('converting', fraction));
  await storeModel(model, finished);
  await discard();
}

function weightsName(model: Model): string {
  return model.files[0]?.name ?? '';
}

function inWholePercents(onProgress: (progress: ModelProgress) => void): Report {
  let last: ModelProgress | undefined;
  return (step, exact) => {
    const fraction = Math.min(1, Math.floor(exact * 100) / 100);
    if (step === last?.step && fraction === last.fraction) return;
    last = { step, fraction };
    onProgress(last);
  };
}
