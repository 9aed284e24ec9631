import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createDownmix } from '../../src/audio/downmix.ts';
import { measureLevels } from '../../src/audio/levels.ts';

const FORMAT = { sampleRate: 8000, channels: 2 };
const stereo = (right: (left: number, frame: number) => number) =>
  Float32Array.from({ length: 8000 }, (_, at) => {
    const left = Math.sin((at >> 1) / 3) / 2;
    return at % 2 ? right(left, at >> 1) : left;
  });
const levelOf = (mono: Float32Array) => measureLevels(mono, 1)[0]?.rms_db;

test('channels in opposite phase add up, and unrelated ones are averaged', () => {
  expect(levelOf(createDownmix(FORMAT)(stereo((left) => -left)))).toBeCloseTo(-9, 0);
  const unrelated = stereo((_, frame) => Math.sin(frame) / 2);
  expect(createDownmix(FORMAT)(unrelated).at(-1)).toBeCloseTo(
    ((unrelated.at(-1) as number) + (unrelated.at(-2) as number)) / 2,
  );
});

test('the mix does not depend on how the stream is cut', () => {
  const samples = stereo((left, frame) => (frame < 1000 ? left : -left));
  fc.assert(
    fc.property(fc.nat(4000), (cut) => {
      const mix = createDownmix(FORMAT);
      expect([...mix(samples.subarray(0, 2 * cut)), ...mix(samples.subarray(2 * cut))].join()).toBe(
        createDownmix(FORMAT)(samples).join(),
      );
    }),
    { numRuns: 20 },
  );
});

test('a steady offset adds nothing to a level', () => {
  const hiss = Float32Array.from({ length: 1600 }, (_, at) => 0.05 + (at % 2 ? 1e-3 : -1e-3));
  expect(levelOf(hiss)).toBeCloseTo(-60, 0);
});
