import { inTurn } from '../../support/coalesce.ts';
import { reasonOf } from '../../support/errors.ts';
import { sizeOf } from '../../support/files.ts';
import { findModel, type Model, modelPath } from '../models/catalogue.ts';
import { installModel } from '../models/install.ts';
import { receiptOf, removeModel } from '../models/store.ts';
import { Whisper } from '../whisper/whisper.ts';
import { type LoadedModel, type Piece, type Provider, ProviderError } from './provider.ts';
import { mostThreads } from './threads.ts';
import { hasGpu, TranscribeCpp } from './transcribe-cpp.ts';

type Log = (message: string) => void;

/** Runs a model in this process, and fetches it first if it is missing or damaged. */
export async function loadEmbedded(nameOrPath: string, log: Log): Promise<Provider> {
  const model = await loadWhole(nameOrPath, log);
  const patienceMs = 120_000 + ((await sizeOf(modelPath(nameOrPath))) ?? 0) / 1000;
  const turn = inTurn();
  const pass = <Result>(piece: Piece, run: () => Promise<Result>) =>
    turn(async () => {
      piece.signal.throwIfAborted();
      const { languages } = model;
      if (piece.language && languages.length > 0 && !languages.includes(piece.language)) {
        throw new ProviderError(
          `The model does not know the language "${piece.language}". Set transcription.language and transcription.languages to auto, nothing or one of: ${languages.join(' ')}.`,
          'setup',
        );
      }
      // Nothing can stop a native call that hangs, so the worker ends and is started again.
      const deadline = setTimeout(() => process.kill(process.pid, 'SIGKILL'), patienceMs);
      return run().finally(() => clearTimeout(deadline));
    });
  const detect = model.detectLanguages?.bind(model);
  return {
    live: true,
    maxPieceSeconds: 30,
    languages: model.languages,
    check: async () => {},
    recognize: (piece) => pass(piece, () => model.recognize(piece)),
    detectLanguages: detect && ((piece, spans) => pass(piece, () => detect(piece, spans))),
    close: () => turn(async () => model.close()),
  };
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
  if (row?.alignmentHeads && !hasGpu()) {
    try {
      const model = await Whisper.load(path, row.alignmentHeads, mostThreads());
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
