import fc from 'fast-check';
import { expect, test } from 'vitest';
import { cuesOf } from '../../src/session/export/cues.ts';
import type { Segment } from '../../src/session/types.ts';

const laidOut = (...segments: Segment[]) => cuesOf(segments, (speaker) => `[${speaker}] `);
const linesOf = (...segments: Segment[]) => laidOut(...segments).map(({ lines }) => lines.join('|'));

test('breaks at phrases, and leaves no word by itself', () => {
  expect(
    linesOf(
      {
        start: 0,
        end: 6.5,
        text: 'When the train finally left the station, we found our seats and began to talk about the',
      },
      { start: 6.5, end: 7.2, text: 'weather.' },
    ),
  ).toEqual([
    'When the train finally left the station,',
    'we found our seats|and began to talk about the weather.',
  ]);
});

test('a cue begins and ends with its own words', () => {
  const words = [
    { start: 1, end: 1.4, text: 'Good' },
    { start: 1.4, end: 2.2, text: ' morning.' },
    { start: 6, end: 6.5, text: ' Sit' },
    { start: 6.5, end: 7, text: ' down.' },
  ];
  expect(laidOut({ start: 1, end: 7, text: 'Good morning. Sit down.', words })).toMatchObject([
    { start: 1, end: 2.2 },
    { start: 6, end: 7 },
  ]);
});

test('Chinese lines are half as long, and break between words', () => {
  expect(
    linesOf({ start: 0, end: 6, text: '这个项目在去年八月已经完工，但是直到今年三月才开始通车。' }),
  ).toEqual(['这个项目在去年八月已经完工，|但是直到今年三月才开始通车。']);
});

test('any text keeps its words, in cues of at most two lines of 42 characters and 7 s', () => {
  const word = fc.oneof(
    fc.stringMatching(/^[a-z]{1,12}[,.]?$/),
    fc.constantFrom('the', 'and', '你好', 'x'.repeat(100)),
  );
  const segment = fc.record({
    words: fc.array(word, { minLength: 1, maxLength: 40, size: 'max' }),
    seconds: fc.nat(30),
    pause: fc.nat(3),
  });
  fc.assert(
    fc.property(
      fc.array(segment, { maxLength: 4 }),
      fc.constantFrom(undefined, 'Others'),
      (said, speaker) => {
        let end = 0;
        const segments = said.map(({ words, seconds, pause }) => {
          end += pause + seconds;
          return { start: end - seconds, end, text: words.join(' '), speaker };
        });
        const cues = laidOut(...segments);
        const squeezed = (texts: readonly string[]) => texts.join('').replace(/\[Others\]|\s/g, '');
        expect(squeezed(cues.flatMap(({ lines }) => lines))).toBe(squeezed(segments.map(({ text }) => text)));
        for (const [at, { start, end, lines }] of cues.entries()) {
          expect([
            lines.length <= 2,
            lines.every(({ length }) => length <= 42),
            end - start <= 7.001,
          ]).toEqual([true, true, true]);
          expect(end).toBeLessThanOrEqual((cues[at + 1]?.start ?? end) + 0.001);
        }
      },
    ),
  );
});
