import fc from 'fast-check';
import { expect, test } from 'vitest';
import { beamSearch } from '../../../src/transcription/whisper/beam-search.ts';
import type { Predict } from '../../../src/transcription/whisper/decoder.ts';
import { guesser } from '../../../src/transcription/whisper/draft.ts';
import { KvCache, pathTo } from '../../../src/transcription/whisper/kv-cache.ts';
import { Speculation } from '../../../src/transcription/whisper/speculation.ts';

const [END, TOKENS, LENGTH] = [0, 30, 40];

/** A model whose every answer depends on all of the text. The greater `sureness`, the fewer beams it needs. */
async function search(seed: number, sureness: number, draft: readonly number[]) {
  const cache = new KvCache(1, 1);
  let calls = 0;
  const predict: Predict = async (texts, { keep = [] } = {}) => {
    calls++;
    const { fresh } = cache.plan([...keep, ...texts]);
    // Nothing that is still needed was forgotten, and nothing is scored twice.
    expect(new Set(fresh)).toEqual(new Set(texts));
    cache.keep(fresh, [{ shape: [fresh.length, 1], data: new Float32Array(fresh.length) }]);
    return texts.map((text) => {
      const path = pathTo(text);
      const hash = path.reduce((sum, { token }) => (sum * 31 + token) % 9973, seed);
      return Float32Array.of(
        path.length > LENGTH ? END : 1 + (hash % TOKENS),
        1 + ((hash + 7) % TOKENS),
        (hash % 10) / 10,
      );
    });
  };
  const speculation = new Speculation(predict, {
    prompt: { token: 99 },
    maxTokens: 60,
    guess: guesser(draft, 1000),
    candidatesAfter: (_, [first = 0, second = 0, doubt = 0]) => [
      { token: first, logprob: -0.1 },
      { token: second, logprob: -0.2 - sureness * (doubt + 0.05) },
    ],
  });
  const options = { end: END, maxTokens: 60, width: 3, isLooping: () => false };
  return { best: await beamSearch((texts) => speculation.expand(texts), options), calls };
}

test('no draft changes what is found, be it right, spoilt or random', async () => {
  const edits = fc.array(
    fc.tuple(fc.nat(LENGTH), fc.nat(LENGTH), fc.array(fc.nat(TOKENS), { maxLength: 5 })),
    { maxLength: 4 },
  );
  await fc.assert(
    fc.asyncProperty(
      fc.nat(9972),
      fc.integer({ min: 1, max: 30 }),
      edits,
      async (seed, sureness, changes) => {
        const { best } = await search(seed, sureness, []);
        const draft = changes.reduce(
          (tokens, [at, cut, added]) => tokens.toSpliced(at, cut, ...added),
          best.tokens,
        );
        expect((await search(seed, sureness, draft)).best).toEqual(best);
      },
    ),
    { numRuns: 40 },
  );
});

test('a right draft spares most calls, also after a word that it has wrong', async () => {
  const plain = await search(5, 100, []);
  const spoilt = plain.best.tokens.with(10, 77);
  expect((await search(5, 100, spoilt)).calls).toBeLessThan(plain.calls / 2);
});
