import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { CLIP_RATE, speechSamples, wordErrors, wordsOf } from '../../test/support/speech.ts';

/** Speech at `CLIP_RATE`, with what was really said. */
export interface Recording {
  readonly name: string;
  readonly text: string;
  readonly samples: Float32Array;
}

export const secondsOf = ({ samples }: Pick<Recording, 'samples'>) => samples.length / CLIP_RATE;

/** The clips of `speech/manifest.tsv` that `wanted` picks. */
export async function readClips(corpus: string, wanted: (file: string, seconds: number) => boolean) {
  const clips: Recording[] = [];
  for (const { file = '', seconds, transcript = '' } of readTable(join(corpus, 'speech/manifest.tsv'))) {
    if (!wanted(file, Number(seconds))) continue;
    clips.push({ name: file, text: transcript, samples: await readSamples(join(corpus, 'speech', file)) });
  }
  return clips;
}

/** The clips of each row of `speech/runs.tsv`, in order. */
export async function readRuns(corpus: string): Promise<Recording[][]> {
  const runs: Recording[][] = [];
  for (const { first = '', last = '' } of readTable(join(corpus, 'speech/runs.tsv'))) {
    const clips = await readClips(corpus, (file) => file >= first && file <= last);
    runs.push(clips.sort((a, b) => a.name.localeCompare(b.name)));
  }
  return runs;
}

export async function readNoises(corpus: string): Promise<(Recording & { voices: boolean })[]> {
  const noises = [];
  for (const { file = '', changes = '' } of readTable(join(corpus, 'noise/SOURCES.tsv'))) {
    const samples = await readSamples(join(corpus, 'noise', file));
    noises.push({ name: file, text: '', samples, voices: changes.includes('voices') });
  }
  return noises;
}

/** A recording that is a file of the corpus. */
export interface CorpusFile extends Recording {
  readonly path: string;
  readonly language: string;
}

/** One set of `everyday/manifest.tsv`. */
export function readEveryday(corpus: string, set: string): Promise<CorpusFile[]> {
  return readFiles(join(corpus, 'everyday'), (row) => row.set === set);
}

/** Read speech that is not English, one language a clip. */
export async function readForeign(corpus: string): Promise<CorpusFile[]> {
  const all = [
    ...(await readFiles(join(corpus, 'speech-other'))),
    ...(await readEveryday(corpus, 'languages')),
  ];
  return all.filter(({ name }) => !name.includes('_mix_'));
}

async function readFiles(folder: string, wanted = (_row: Row) => true): Promise<CorpusFile[]> {
  const files: CorpusFile[] = [];
  for (const { file = '', language = '', transcript = '' } of readTable(join(folder, 'manifest.tsv')).filter(
    wanted,
  )) {
    const path = join(folder, file);
    files.push({ name: file, path, language, text: transcript, samples: await readSamples(path) });
  }
  return files;
}

export function joined(parts: readonly Recording[]): Recording {
  return {
    name: parts[0]?.name ?? '',
    text: parts.map(({ text }) => text).join(' '),
    samples: speechSamples(...parts.map(({ samples }) => samples)),
  };
}

/** Word errors as a percentage of all the words said. */
export function errorPercent(said: readonly Pick<Recording, 'text'>[], heard: readonly string[]): number {
  const errors = said.reduce(
    (sum, { text }, at) => sum + wordErrors(spelled(text), spelled(heard[at] ?? '')),
    0,
  );
  return (100 * errors) / said.reduce((sum, { text }) => sum + wordsOf(text).length, 0);
}

/** The corpus spells titles out. Every engine's text gets the same treatment. */
function spelled(text: string): string {
  return text
    .replaceAll('’', "'")
    .replace(/\bmrs\b/gi, 'missus')
    .replace(/\bmr\b/gi, 'mister')
    .replace(/\bdr\b/gi, 'doctor');
}

export async function readSamples(path: string): Promise<Float32Array> {
  const output = ['-ac', '1', '-ar', String(CLIP_RATE), '-f', 'f32le', '-'];
  const bytes = execFileSync('ffmpeg', ['-v', 'error', '-i', path, ...output], { maxBuffer: 1 << 28 });
  return new Float32Array(Uint8Array.from(bytes).buffer);
}

type Row = Record<string, string | undefined>;

function readTable(path: string): Row[] {
  const [head = [], ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split(/\r?\n/)
    .map((line) => line.split('\t'));
  return rows.map((row) => Object.fromEntries(head.map((name, column) => [name, row[column]])));
}
