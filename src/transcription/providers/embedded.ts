import { reasonOf } from '../../support/errors.ts';
import { sizeOf } from '../../support/files.ts';
import { findModel, isInstalled, type Model, modelPath } from '../models/catalogue.ts';
import { installModel } from '../models/install.ts';
import { isUsable, preparedFolder, receiptOf, removeModel } from '../models/store.ts';
import { Whisper } from '../whisper/whisper.ts';
import { providerOf } from './model-provider.ts';
import { type LoadedModel, type Provider, ProviderError } from './provider.ts';
import { mostThreads } from './threads.ts';
import { hasGpu, TranscribeCpp } from './transcribe-cpp.ts';

type Log = (message: string) => void;

/** Runs a model in this process, and fetches it first if it is missing or damaged. */
export async function loadEmbedded(nameOrPath: string, log: Log): Promise<Provider> {
  const began = performance.now();
  const provider = await providerFor(nameOrPath, await loadWhole(nameOrPath, log));
  log(`The model took ${Math.round(performance.now() - began)} ms to load.`);
  const name = findModel(nameOrPath)?.drafter;
  if (!name || !isInstalled(name) || hasGpu()) return provider;
  // Only a live take loads it, and nothing waits for that.
  let loading: Promise<void> | undefined;
  let drafter: Provider | undefined;
  const load = async () => {
    if (await isUsable(name, { thorough: true }))
      drafter = await providerFor(name, await loadQuickest(modelPath(name), findModel(name), log));
  };
  return {
    ...provider,
    drafter() {
      loading ??= load().catch((error) => log(`${name} cannot give the live text: ${reasonOf(error)}.`));
      return drafter;
    },
    close: () => Promise.all([provider.close?.(), loading?.then(() => drafter?.close?.())]),
  };
}

async function providerFor(nameOrPath: string, model: LoadedModel): Promise<Provider> {
  return providerOf(model, 120_000 + ((await sizeOf(modelPath(nameOrPath))) ?? 0) / 1000);
}

async function loadWhole(nameOrPath: string, log: Log, mayFetchAgain = true): Promise<LoadedModel> {
  const path = modelPath(nameOrPath);
  const model = findModel(nameOrPath);
  await installModel(nameOrPath, new AbortController().signal);
  try {
    return await loadQuickest(path, model, log);
  } catch (error) {
    // With a receipt the file is known to be whole, and fetching it again would not help.
    if (model && mayFetchAgain && !(await receiptOf(model))) {
      await removeModel(model);
      return loadWhole(nameOrPath, log, false);
    }
    throw new ProviderError(
      `Cannot load the model ${path}: ${reasonOf(error)}. Set transcription.model to a name from \`earshot models\`, or to a whole GGUF or whisper.cpp file.`,
      'setup',
    );
  }
}

/** On a processor ONNX Runtime is the quicker, but it needs a file of our converter. */
async function loadQuickest(path: string, row: Model | undefined, log: Log): Promise<LoadedModel> {
  if (row?.whisper && !hasGpu()) {
    try {
      const model = await Whisper.load(path, row.whisper, {
        threads: mostThreads(),
        preparedIn: preparedFolder(row),
      });
      log(`${path} runs on ONNX Runtime.`);
      return model;
    } catch (error) {
      log(`ONNX Runtime cannot run ${path}: ${reasonOf(error)}.`);
    }
  }
  const model = await TranscribeCpp.load(path);
  log(`${path} runs on transcribe.cpp.`);
  return model;
}
