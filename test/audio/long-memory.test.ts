import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { Clip } from '../../src/audio/ring.ts';
import { Timeline } from '../../src/audio/timeline.ts';

const wave = (hertz: number, frame: number, rate: number) =>
  0.5 * Math.sin((2 * Math.PI * hertz * frame) / rate);
const samplesOf = (clip: Clip) => [...clip.pieces()].flatMap((piece) => [...piece]);

/** The microphone has one tone, and the far side another. */
function play(timeline: Timeline, seconds: number): void {
  const { sampleRate, channels } = timeline.format;
  const from = timeline.ring.end;
  const at = (index: number) =>
    wave(index % channels ? 700 : 300, from + Math.floor(index / channels), sampleRate);
  timeline.append(
    Float32Array.from({ length: seconds * sampleRate * channels }, (_, index) => at(index)),
    () => {},
  );
}

test.each([48_000, 44_100, 16_000, 8000])(
  'at %i Hz any span comes back in place, with each side apart',
  (sampleRate) => {
    const timeline = new Timeline({ sampleRate, channels: 2 }, 1);
    timeline.remember(3, true);
    play(timeline, 7);
    expect(timeline.seconds(timeline.ring.end - timeline.start)).toBeCloseTo(4.5, -0.1);
    const position = fc.integer({ min: timeline.start + 100, max: timeline.ring.end });
    fc.assert(
      fc.property(position, fc.nat(sampleRate * 1.5), (from, length) => {
        const outer = timeline.clip(0, Infinity);
        const clip = outer.clip(from, from + length);
        outer.release();
        const samples = samplesOf(clip);
        expect(samples.length).toBe(2 * Math.min(length, timeline.ring.end - from));
        expect(
          samples.every(
            (sample, at) => Math.abs(sample - wave(at % 2 ? 700 : 300, from + (at >> 1), sampleRate)) < 0.005,
          ),
        ).toBe(true);
        clip.release();
      }),
      { numRuns: 12 },
    );
  },
);

test('a clip outlives the ageing and the wiping of its audio, and nothing else does', () => {
  const timeline = new Timeline({ sampleRate: 16_000, channels: 1 }, 1);
  play(timeline, 1);
  timeline.remember(2, false);
  play(timeline, 2);
  const clip = timeline.clip(0, 16_000);
  const before = samplesOf(clip);
  play(timeline, 8);
  timeline.wipe();
  expect(before[40]).toBeCloseTo(wave(300, 40, 16_000), 3);
  expect(samplesOf(clip)).toEqual(before);
  expect(samplesOf(timeline.clip(0, Infinity))).toEqual([]);
});

test("what was heard before a meeting began is the microphone's", () => {
  const alone = new Timeline({ sampleRate: 16_000, channels: 1 }, 1);
  alone.remember(60, false);
  play(alone, 3);
  const meeting = alone.withChannels(2, 1);
  meeting.remember(60, true);
  alone.wipe();
  expect(samplesOf(meeting.clip(40, 41))).toEqual([expect.closeTo(wave(300, 40, 16_000), 3), 0]);
});
