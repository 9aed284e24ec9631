import { rename, rm, stat } from 'node:fs/promises';
import { crc32Of, readText, writeJson } from '../../support/files.ts';
import { ProviderError } from '../providers/provider.ts';
import { findModel, type Model, modelPath } from './catalogue.ts';

/** Kept beside each installed model, because a file with damaged weights loads and then writes nonsense. */
interface Receipt {
  readonly bytes: number;
  readonly crc32: number;
}

const receiptPath = (model: Model) => `${modelPath(model.name)}.json`;

/** Holds a download in progress. */
export const workFolder = (model: Model) => `${modelPath(model.name)}.download`;

/** Holds the weights as the engine takes them. It can be deleted at any time. */
export const preparedFolder = (model: Model) => `${modelPath(model.name)}.prepared`;

/**
 * Whether the model's file is there and whole. `thorough` reads all of it.
 * Throws when the name is neither in the catalogue nor a file, since no download can mend that.
 */
export async function isUsable(nameOrPath: string, { thorough = false } = {}): Promise<boolean> {
  const model = findModel(nameOrPath);
  const path = modelPath(nameOrPath);
  const found = await stat(path).catch(() => undefined);
  if (!model && !found?.isFile()) {
    throw new ProviderError(
      `There is no model "${nameOrPath}". Set transcription.model to a name from \`earshot models\`, or to the path of a GGUF or whisper.cpp file.`,
      'setup',
    );
  }
  const receipt = model && (await receiptOf(model));
  if (!found || !receipt) return Boolean(found);
  return found.size === receipt.bytes && (!thorough || (await crc32Of(path)) === receipt.crc32);
}

/** Undefined for a file that the user put in the cache. */
export function receiptOf(model: Model): Promise<Receipt | undefined> {
  return readText(receiptPath(model))
    .then((text) => JSON.parse(text ?? ''))
    .catch(() => undefined);
}

/** Moves a finished file into place. */
export async function storeModel(model: Model, finished: string): Promise<void> {
  await writeJson(receiptPath(model), { bytes: (await stat(finished)).size, crc32: await crc32Of(finished) });
  await rename(finished, modelPath(model.name));
}

export async function removeModel(model: Model): Promise<void> {
  for (const path of [modelPath(model.name), receiptPath(model), workFolder(model), preparedFolder(model)]) {
    await rm(path, { recursive: true, force: true });
  }
}
