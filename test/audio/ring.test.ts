import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Clip, monoOf, Ring } from '../../src/audio/ring.ts';

const FORMAT = { sampleRate: 10, channels: 2 };
const frames = (from: number, to: number) =>
  Float32Array.from({ length: (to - from) * 2 }, (_, index) => from * 2 + index + 1);
const contents = (clip: Clip) => Float32Array.from(clip.pieces().flatMap((piece) => [...piece]));

test('a clip holds exactly its frames, however far the ring moves on', () => {
  const action = fc.oneof(
    fc.record({ write: fc.nat(70) }),
    fc.record({ back: fc.nat(80), length: fc.nat(80) }),
    fc.record({ release: fc.nat() }),
    fc.record({ capacity: fc.integer({ min: 1, max: 60 }) }),
  );
  fc.assert(
    fc.property(
      fc.integer({ min: 1, max: 60 }),
      fc.array(action, { maxLength: 60, size: 'max' }),
      (capacity, actions) => {
        const ring = new Ring(FORMAT, capacity);
        const clips: Clip[] = [];
        for (const step of actions) {
          if ('write' in step) ring.write(frames(ring.end, ring.end + step.write));
          if ('write' in step && step.write > 0)
            expect(ring.end - ring.start).toBeLessThanOrEqual(ring.capacityFrames);
          if ('capacity' in step) ring.capacityFrames = step.capacity;
          if ('release' in step) clips.splice(step.release % clips.length, 1)[0]?.release();
          if ('back' in step) {
            const clip = ring.clip(ring.end - step.back, ring.end - step.back + step.length);
            expect(clip.start).toBe(Math.max(ring.start, ring.end - step.back));
            clips.push(clip, clip.clip(clip.start + 3, clip.end - 3));
          }
          for (const clip of clips) expect(String(contents(clip))).toBe(String(frames(clip.start, clip.end)));
        }
      },
    ),
  );
});

test('a ring that is not full gives what it has, and a full one its capacity', () => {
  const ring = new Ring(FORMAT, 25);
  ring.write(frames(0, 7));
  expect(contents(ring.clip(-100, 100))).toEqual(frames(0, 7));
  ring.write(frames(7, 93));
  expect(contents(ring.clip(-100, 100))).toEqual(frames(68, 93));
});

test('a wipe zeroes the memory, and what a clip holds once it is released', () => {
  const ring = new Ring(FORMAT, 50);
  ring.write(frames(0, 30));
  const all = ring.clip(0, 30);
  const memory = all.pieces();
  const held = all.clip(10, 20);
  all.release();
  ring.wipe();
  expect(memory.map((piece) => piece.some(Boolean))).toEqual([false, true, false]);
  held.release();
  expect(memory.some((piece) => piece.some(Boolean))).toBe(false);
});

test('a clip mixes down to the mean of its channels', () => {
  const ring = new Ring(FORMAT, 50);
  ring.write(frames(0, 12));
  expect([...monoOf(ring.clip(9, 12), FORMAT)]).toEqual([19.5, 21.5, 23.5]);
});
