import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { encodeWav, HEADER_BYTES } from '../../src/audio/wav/encode.ts';
import { MAIN } from './home.ts';
import { exec } from './tools.ts';

/** The rate of every clip. They are mono, 16-bit, and have about 0.1 s of silence at each end. */
export const CLIP_RATE = 16_000;

/** The quickest model. Set `transcription.model` to it, after `ensureModel()`. */
export const TEST_MODEL = 'whisper-tiny';

export interface Clip {
  readonly path: string;
  readonly text: string;
  /** Words that no other clip holds and that even the smallest model gets right. */
  readonly keywords: readonly string[];
}

const clip = (name: string, text: string, keywords: string): Clip => ({
  path: fileURLToPath(new URL(`../fixtures/speech/${name}.wav`, import.meta.url)),
  text,
  keywords: keywords.split(' '),
});

/** About 3 s each, but `thanks` 1 s. The first four are a woman's voice and the rest a man's. */
export const CLIPS = {
  garden: clip('garden', 'The yellow flowers are growing in the garden.', 'yellow garden'),
  train: clip('train', 'Our train leaves the station early tomorrow morning.', 'station tomorrow'),
  kitchen: clip('kitchen', 'Please remember to buy coffee and sugar for the kitchen.', 'coffee kitchen'),
  thanks: clip('thanks', 'Thank you.', 'thank'),
  river: clip('river', 'A small boat is moving slowly down the river.', 'slowly river'),
  meeting: clip('meeting', 'We should finish the project before the next meeting.', 'project meeting'),
  winter: clip('winter', 'My brother likes to play music during the winter.', 'brother music'),
} as const;

/** 4 s of German. */
export const GERMAN = clip(
  'morgen',
  'Guten Morgen, ich möchte heute mit meiner Familie in die Stadt fahren.',
  'familie meiner',
);

/** Puts a model in the shared cache, through the built program. Quick when it is there. */
export async function ensureModel(name: string = TEST_MODEL): Promise<void> {
  await exec(process.execPath, [MAIN, 'models', 'pull', name]);
}

/** Joins clips, samples and seconds of silence. */
export function speechSamples(...parts: readonly (Clip | Float32Array | number)[]): Float32Array {
  const pieces = parts.map((part) => {
    if (typeof part === 'number') return new Float32Array(Math.round(part * CLIP_RATE));
    if (part instanceof Float32Array) return part;
    const bytes = Uint8Array.from(readFileSync(part.path).subarray(HEADER_BYTES));
    return Float32Array.from(new Int16Array(bytes.buffer), (value) => value / 32_768);
  });
  const joined = new Float32Array(pieces.reduce((sum, piece) => sum + piece.length, 0));
  let at = 0;
  for (const piece of pieces) {
    joined.set(piece, at);
    at += piece.length;
  }
  return joined;
}

/** The same as the bytes of a WAV file. */
export function speechWav(...parts: readonly (Clip | Float32Array | number)[]): Buffer {
  return encodeWav(speechSamples(...parts), { sampleRate: CLIP_RATE, channels: 1, bitDepth: 16 });
}

/** Lower case, without punctuation. */
export function wordsOf(text: string): string[] {
  return text.toLowerCase().match(/[\p{L}\p{N}]+(?:'\p{L}+)*/gu) ?? [];
}

/** How many times `text` holds the clip, going by its most frequent keyword. */
export function timesHeard(text: string, { keywords }: Clip): number {
  const words = wordsOf(text);
  return Math.max(...keywords.map((keyword) => words.filter((word) => word === keyword).length));
}

/** Substitutions, insertions and deletions between two texts, ignoring case and punctuation. */
export function wordErrors(expected: string, heard: string): number {
  const got = wordsOf(heard);
  let row = Array.from({ length: got.length + 1 }, (_, index) => index);
  for (const word of wordsOf(expected)) {
    const next = [(row[0] as number) + 1];
    got.forEach((other, index) => {
      const swap = (row[index] as number) + (word === other ? 0 : 1);
      next.push(Math.min(swap, (row[index + 1] as number) + 1, (next[index] as number) + 1));
    });
    row = next;
  }
  return row.at(-1) as number;
}
