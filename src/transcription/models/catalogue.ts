import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { WHISPER_LANGUAGES } from '../../config/languages.ts';
import { expandPath, places } from '../../config/places.ts';
import type { WhisperSize } from '../whisper/whisper.ts';
import rows from './models.json' with { type: 'json' };

export interface PinnedFile {
  readonly name: string;
  readonly sha256: string;
}

export interface Model {
  readonly name: string;
  /** On disk, once installed. */
  readonly bytes: number;
  readonly downloadBytes: number;
  /** What the speech worker needs with it. Measured for the converted Whispers, and estimated from the size for the rest. */
  readonly memoryBytes: number;
  /** After a take of 6 s, on the reference machine of `machine.ts`. For transcribe.cpp, from its published speeds. */
  readonly waitSeconds: number;
  readonly languages: readonly string[];
  /** Percent on LibriSpeech test-clean, as transcribe.cpp publishes it for these 8-bit weights. */
  readonly wordErrors: number | null;
  /** The most accurate on varied speech is 1, by the Open ASR Leaderboard, with Parakeet ahead of Whisper. */
  readonly rank: number;
  /** On the Hugging Face hub. */
  readonly repository: string;
  readonly revision: string;
  /** The weights come first. */
  readonly files: readonly PinnedFile[];
  /** Of OpenAI's own weights, which are converted here and run on ONNX Runtime. The others come as a ready GGUF. */
  readonly whisper?: WhisperSize;
  /** The model that gives its live text. */
  readonly drafter?: string;
}

const LANGUAGE_SETS: Readonly<Record<string, readonly string[]>> = {
  whisper: WHISPER_LANGUAGES.filter((code) => code !== 'yue'),
  'whisper-v3': WHISPER_LANGUAGES,
};

export const MODELS: readonly Model[] = rows.map(({ languages, files, whisper, ...row }) => ({
  ...row,
  languages: LANGUAGE_SETS[languages] ?? languages.split(' '),
  files: Object.entries(files).map(([name, sha256]) => ({ name, sha256 })),
  whisper: whisper && {
    ...whisper,
    alignmentHeads: whisper.alignmentHeads
      .split(' ')
      .map((pair) => pair.split('.').map(Number) as [number, number]),
  },
}));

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

/** `English`, `25 European languages`, `99 languages`. */
export function describeLanguages({ languages }: Model): string {
  if (languages.join() === 'en') return 'English';
  return `${languages.length} ${languages.includes('zh') ? '' : 'European '}languages`;
}
