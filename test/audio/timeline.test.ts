import { expect, test } from 'vitest';
import { GapFinder } from '../../src/audio/gaps.ts';
import { isFlat, measureLevels } from '../../src/audio/levels.ts';
import { Timeline } from '../../src/audio/timeline.ts';

function timelineOf(seconds: number): Timeline {
  const timeline = new Timeline({ sampleRate: 100, channels: 1 }, 120);
  timeline.append(new Float32Array(seconds * 100).fill(0.1), () => {});
  return timeline;
}

/** Feeds `[seconds of audio so far, clock]` pairs. */
function gapsIn(arrivals: readonly (readonly [number, number] | 'closed')[]) {
  const finder = new GapFinder(100);
  return arrivals.flatMap((one) =>
    one === 'closed' ? (finder.interrupt(one) ?? []) : (finder.arrived(one[0] * 100, one[1]) ?? []),
  );
}

test('levels are per channel, and a step has the loudest', () => {
  const samples = Float32Array.from(
    { length: 40 },
    (_, index) => (index % 2) * (index % 4 === 1 ? 0.1 : -0.1),
  );
  expect(measureLevels(samples, 2).map(({ rms_db }) => Math.round(rms_db))).toEqual([-100, -20]);
  const timeline = new Timeline({ sampleRate: 100, channels: 2 }, 1);
  timeline.append(samples, () => {});
  expect(timeline.levels(0, 99).map(Math.round)).toEqual([-20, -20]);
});

test('a steady offset is a dead microphone, and faint noise is not', () => {
  expect(isFlat(Float32Array.of(0.2, -0.1, 0.2, -0.1), 2)).toBe(true);
  expect(isFlat(Float32Array.of(0, 0, 0.001, 0), 2)).toBe(false);
});

test('the pre-roll crosses a short gap but not a sleep', () => {
  const timeline = timelineOf(60);
  timeline.markGap({ position: 5200, lostSeconds: 3 });
  expect(timeline.before(6000, 13)).toBe(4700);
  timeline.markGap({ position: 5500, lostSeconds: 3600 });
  expect(timeline.before(6000, 13)).toBe(5500);
});

test('clock times count the time that was lost', () => {
  const timeline = timelineOf(60);
  timeline.markGap({ position: 3000, lostSeconds: 100 });
  expect(timeline.timeAt(6000).getTime() - timeline.timeAt(3000).getTime()).toBe(30_000);
  expect(timeline.timeAt(6000).getTime() - timeline.timeAt(2000).getTime()).toBe(140_000);
});

test('audio that comes late and whole is no gap', () => {
  expect(
    gapsIn([
      [1, 1],
      [2, 5],
      [5, 5.01],
      [6, 6],
    ]),
  ).toEqual([]);
});

test('audio that never comes is a gap where it stopped', () => {
  expect(
    gapsIn([
      [1, 1],
      [1.5, 61.5],
      [2, 62],
      [2.5, 62.5],
    ]),
  ).toEqual([{ position: 100, lostSeconds: 60 }]);
});

test('a reopened stream is a gap however short', () => {
  expect(gapsIn([[1, 1], 'closed', [1.25, 1.5]])).toEqual([{ position: 100, lostSeconds: 0.25 }]);
});

test('a change of channels keeps the past, its positions and its identity', () => {
  const mono = timelineOf(130);
  const { id, ring, steps } = mono.withChannels(2, 1);
  expect([id, ring.start, ring.end, steps]).toEqual([mono.id, 1000, 13_000, 1300]);
  expect(ring.clip(1000, 1002).pieces()).toEqual([Float32Array.of(0.1, 0, 0.1, 0)]);
});

test('a stall is a gap at once, which shrinks as its backlog arrives', () => {
  const finder = new GapFinder(100);
  finder.arrived(100, 1);
  finder.interrupt('stalled');
  expect([finder.arrived(200, 4), finder.arrived(400, 4)].map((gap) => gap?.lostSeconds)).toEqual([2, 0]);
});
