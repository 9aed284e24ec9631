import fc from 'fast-check';
import { speechSamples } from '../../test/support/speech.ts';
import { type CorpusFile, type Recording, readClips, readForeign } from './corpus.ts';

export interface QuietMix {
  readonly samples: Float32Array;
  /** The middle one is the quiet one. */
  readonly parts: readonly [Recording, Recording, Recording];
}

type Part = Recording & Pick<CorpusFile, 'language'>;

/** Three readers in a row, the second 20 or 30 dB below the others, by turns. */
export async function quietMixes(corpus: string, count: number, seed: number): Promise<QuietMix[]> {
  const clips = await readClips(corpus, (_, seconds) => seconds >= 3 && seconds <= 9);
  const readerOf = ({ name }: Recording) => name.split('-')[0];
  const three = fc.uniqueArray(fc.constantFrom(...clips), { minLength: 3, maxLength: 3, selector: readerOf });
  return fc.sample(three, { seed, numRuns: count, unbiased: true }).map((parts, at) => {
    const peaks = [-2, at % 2 ? -32 : -22, -2];
    const samples = speechSamples(
      ...parts.map((part, index) => withPeak(part.samples, peaks[index] as number)),
    );
    return { samples, parts: parts as [Recording, Recording, Recording] };
  });
}

/** Two clips in different languages. A quarter of the clips are English. */
export async function languagePairs(corpus: string, count: number, seed: number): Promise<Part[][]> {
  const english = await readClips(corpus, (_, seconds) => seconds >= 3 && seconds <= 12);
  const clip = fc.oneof(
    { weight: 1, arbitrary: fc.constantFrom(...english.map((one): Part => ({ ...one, language: 'en' }))) },
    { weight: 3, arbitrary: fc.constantFrom<Part>(...(await readForeign(corpus))) },
  );
  const pair = fc.uniqueArray(clip, { minLength: 2, maxLength: 2, selector: ({ language }) => language });
  return fc.sample(pair, { seed, numRuns: count, unbiased: true });
}

function withPeak(samples: Float32Array, db: number): Float32Array {
  const gain = 10 ** (db / 20) / samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
  return samples.map((sample) => sample * gain);
}
