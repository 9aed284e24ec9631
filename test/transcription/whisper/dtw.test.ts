import fc from 'fast-check';
import { expect, test } from 'vitest';
import { alignTokens } from '../../../src/transcription/whisper/dtw.ts';

const lookingAt = (from: number, to: number) => new Float32Array(200).fill(1 / (to - from), from, to);

test('speech that no token looks at belongs to none, and a token that looks back has no focus', () => {
  const [first, second, third, repeat] = alignTokens([
    lookingAt(10, 15),
    lookingAt(15, 20),
    lookingAt(150, 155),
    lookingAt(10, 15),
  ]);
  expect([first, second, third]).toMatchObject([
    { start: 10, end: 15 },
    { start: 15, end: 20 },
    { start: 150, end: 155 },
  ]);
  expect([third?.focus, repeat?.focus]).toEqual([expect.closeTo(1), 0]);
});

test('whatever the attention, tokens are in order and inside the audio', () => {
  const row = fc.float32Array({ minLength: 12, maxLength: 12, min: 0, max: 1, noNaN: true });
  fc.assert(
    fc.property(fc.array(row, { minLength: 1, maxLength: 20, size: 'max' }), (rows) => {
      const edges = [0, ...alignTokens(rows).flatMap(({ start, end }) => [start, end]), 12];
      expect(edges).toHaveLength(2 * rows.length + 2);
      expect(edges).toEqual(edges.toSorted((a, b) => a - b));
    }),
  );
});
