import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { expandPath, places } from '../../config/places.ts';
import type { AlignmentHead } from '../whisper/aligner.ts';

export interface Model {
  readonly name: string;
  /** On disk, once installed. */
  readonly bytes: number;
  readonly downloadBytes: number;
  readonly languages: string;
  /** Percent on LibriSpeech test-clean, as transcribe.cpp publishes it for these 8-bit weights. */
  readonly wordErrors: number;
  /** On the Hugging Face hub. */
  readonly repository: string;
  /** Of OpenAI's own weights, which are converted here. A model without it comes as a ready GGUF. */
  readonly weightsSha256?: string;
  /** Those weights' cross-attention heads that give word times, from their `generation_config.json`. */
  readonly alignmentHeads?: readonly AlignmentHead[];
}

const MB = 1e6;

export const MODELS: readonly Model[] = [
  original(
    'whisper-tiny',
    46,
    151,
    7.53,
    '7ebd0e69e78190ffe1438491fa05cc1f5c1aa3a4c4db3bc1723adbb551ea2395',
    '2.2 3.0 3.2 3.3 3.4 3.5',
  ),
  original(
    'whisper-base',
    85,
    290,
    5.12,
    '07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b',
    '3.1 4.2 4.3 4.7 5.1 5.2 5.4 5.6',
  ),
  original(
    'whisper-small',
    270,
    967,
    3.33,
    '1d7734884874f1a1513ed9aa760a4f8e97aaa02fd6d93a3a85d27b2ae9ca596b',
    '5.3 5.9 8.0 8.4 8.7 8.8 9.0 9.7 9.9 10.5',
  ),
  ready('whisper-medium', 793, '99 languages', 2.64),
  ready('whisper-large-v3-turbo', 845, '100 languages', 2.01),
  ready('whisper-large-v3', 1550, '100 languages', 1.82),
  ready('parakeet-tdt-0.6b-v2', 730, 'English', 1.69),
  ready('parakeet-tdt-0.6b-v3', 740, '25 European languages', 1.94),
];

/** The catalogue's row for a name in any letter case. `base` stands for `whisper-base`. */
export function findModel(name: string): Model | undefined {
  const wanted = name.trim().toLowerCase();
  return MODELS.find((model) => model.name === wanted || model.name === `whisper-${wanted}`);
}

/** The file that `transcription.model` means, whether or not it is there. */
export function modelPath(nameOrPath: string): string {
  const model = findModel(nameOrPath);
  return model ? join(places().models, `${model.name}.gguf`) : expandPath(nameOrPath);
}

export function isInstalled(nameOrPath: string): boolean {
  return existsSync(modelPath(nameOrPath));
}

function original(
  name: string,
  mb: number,
  downloadMb: number,
  wordErrors: number,
  sha256: string,
  heads: string,
): Model {
  return {
    ...ready(name, mb, '99 languages', wordErrors),
    downloadBytes: downloadMb * MB,
    repository: `openai/${name}`,
    weightsSha256: sha256,
    alignmentHeads: heads.split(' ').map((pair) => pair.split('.').map(Number) as [number, number]),
  };
}

function ready(name: string, mb: number, languages: string, wordErrors: number): Model {
  const repository = `handy-computer/${name}-gguf`;
  return { name, bytes: mb * MB, downloadBytes: mb * MB, languages, wordErrors, repository };
}
