import fc from 'fast-check';
import { expect, test } from 'vitest';
import { segmentsOf } from '../../../src/session/words.ts';
import { placeWords } from '../../../src/transcription/pipeline/decoding/word-times.ts';
import { type Frame, framesIn } from '../../../src/transcription/pipeline/detection/frames.ts';
import { segmented } from '../../../src/transcription/pipeline/joining/sentences.ts';
import { OverlapFilter } from '../../../src/transcription/pipeline/windowing/overlap-filter.ts';
import { Packer } from '../../../src/transcription/pipeline/windowing/packer.ts';
import { framesOf } from './frames.ts';

function pack(frames: readonly Frame[]) {
  const packer = new Packer(29);
  for (const frame of frames) packer.push(frame);
  packer.close();
  return packer.closed;
}

const spoken = (frames: readonly Frame[]) => frames.filter(({ speech }) => speech).map(({ index }) => index);
const anyTalk = fc.array(fc.oneof(fc.double({ min: 0, max: 1, noNaN: true }), fc.nat(40)), { maxLength: 30 });

test('every frame of speech is in exactly one window, in order, and no window is too long', () => {
  fc.assert(
    fc.property(anyTalk, (lengths) => {
      const frames = framesOf(...lengths);
      const windows = pack(frames);
      expect(spoken(windows.flat())).toEqual(spoken(frames));
      expect(windows.flat().every(({ index }, at, all) => index > (all[at - 1]?.index ?? -1))).toBe(true);
      expect(windows.every((window) => window.length <= framesIn(29) && spoken(window).length > 0)).toBe(
        true,
      );
    }),
  );
});

test('pads both ends and shortens a long pause', () => {
  const [window = [], ...others] = pack(framesOf(0, 5, 2, 60, 2, 5));
  expect(others).toEqual([]);
  expect([window[0]?.speech, window.at(-1)?.speech]).toEqual([false, false]);
  expect(window.length).toBeLessThan(framesIn(5.5));
});

test('a hesitation is heard as shorter than a pause between sentences, unless it holds a soft sound', () => {
  const heardPause = (seconds: number, level = 0) => {
    const frames = framesOf(2, seconds, 2);
    for (const { speech, samples } of frames) if (!speech) samples.fill(level);
    return pack(frames)[0]?.filter(({ speech }) => !speech).length;
  };
  expect([heardPause(0.8), heardPause(2), heardPause(2, 0.1)]).toEqual([0.39, 0.19, 0.39].map(framesIn));
});

test('cuts at the longest pause near the end', () => {
  const [first = []] = pack(framesOf(22, 0.4, 3, 0.1, 10));
  expect(spoken(first)).toHaveLength(framesIn(22));
});

test('cuts unbroken speech at its quietest point', () => {
  const frames = framesOf(40);
  for (const frame of frames.slice(800, 804)) frame.samples.fill(0.01);
  expect(pack(frames)[0]).toHaveLength(802);
});

test('puts a pause between the sentences that it parts', () => {
  const [window = []] = pack(framesOf(0, 1, 2, 20, 1.5, 1));
  const words = segmented(
    placeWords([{ start: 0, end: 5, text: 'We went to the old market. It was closed for a day.' }], window),
  );
  const segments = segmentsOf(words).map(({ start, end, text }) => [
    Math.round(start),
    Math.round(end),
    text,
  ]);
  expect(segments).toEqual([
    [1, 3, 'We went to the old market.'],
    [23, 24, 'It was closed for a day.'],
  ]);
});

test('speech that no earlier take holds gets through, and little else', () => {
  fc.assert(
    fc.property(anyTalk, fc.nat(60), fc.integer({ min: 1, max: 60 }), (lengths, start, seconds) => {
      const frames = framesOf(...lengths);
      const passed: Frame[] = [];
      const unheard = new OverlapFilter([{ start, end: start + seconds }], (frame) => passed.push(frame));
      for (const frame of frames) unheard.push(frame);
      unheard.release();
      const outside = (margin: number) => (index: number) =>
        index < framesIn(start - margin) || index > framesIn(start + seconds + margin);
      expect(passed.every(({ index }, at) => index > (passed[at - 1]?.index ?? -1))).toBe(true);
      expect(spoken(passed).filter(outside(0.25))).toEqual(spoken(frames).filter(outside(0.25)));
      expect(spoken(passed).every(outside(-3.6))).toBe(true);
    }),
  );
});
