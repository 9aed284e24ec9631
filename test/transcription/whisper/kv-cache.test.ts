import fc from 'fast-check';
import { expect, test } from 'vitest';
import { chain, KvCache, type Node, pathTo } from '../../../src/transcription/whisper/kv-cache.ts';

test('however texts branch and die, a new token sees the rows of its ancestors and no others', () => {
  const steps = fc.array(fc.array(fc.nat(), { minLength: 1, maxLength: 4 }), { maxLength: 40, size: 'max' });
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 70 }), steps, (promptLength, parents) => {
      const cache = new KvCache(1, 1);
      let tokens = 0;
      let texts: Node[] = [chain(Array.from({ length: promptLength }, () => ++tokens))];
      for (const step of parents) {
        const { fresh, past, mask } = cache.plan(texts);
        const added = Float32Array.from(fresh, ({ token }) => token);
        const rows = [...(past[0]?.data ?? []), ...added];
        const seen = fresh.map((_, row) =>
          rows.filter((_, column) => mask.data[row * rows.length + column] === 0).sort((a, b) => a - b),
        );
        expect(seen).toEqual(fresh.map((node) => pathTo(node).map(({ token }) => token)));
        expect(fresh).toHaveLength(tokens === promptLength ? promptLength : texts.length);
        cache.keep(fresh, [{ shape: [fresh.length, 1], data: added }]);
        const before = texts;
        texts = step.map((candidate) => ({ token: ++tokens, parent: before[candidate % before.length] }));
      }
    }),
    { numRuns: 30 },
  );
});
