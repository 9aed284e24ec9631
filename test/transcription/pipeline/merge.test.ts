import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinTexts, segmentsOf, type Word, wordsOfSegment } from '../../../src/session/words.ts';
import { merge } from '../../../src/transcription/pipeline/joining/merge.ts';

const said = (text: string, start: number, end: number) => wordsOfSegment({ text, start, end });
const textOf = (words: readonly Word[]) => joinTexts(segmentsOf(words).map(({ text }) => text));

/** The old text ends at 3 s, inside speech. */
function acrossCut(old: string, fresh: string, freshEnd: number) {
  const overlaps = [{ start: -5, end: 3, words: said(old, 0, 3) }];
  const { all, added } = merge(said(fresh, 1, freshEnd), overlaps, new Set([3]));
  return [textOf(all), textOf(added)];
}

test.each([
  [
    'We walked down to the River.',
    'to the river, and swam.',
    4,
    'We walked down to the river, and swam.',
    'and swam.',
  ],
  ['It bore an extra.', 'bore an extraordinary weight.', 4.5, 'It bore an extraordinary weight.', 'weight.'],
  ['She said no. Yes.', 'said no. Yes. Yes.', 3.8, 'She said no. Yes. Yes.', 'Yes.'],
  ['我们明天去北京。', '明天去北京看朋友。', 4.2, '我们明天去北京看朋友。', '看朋友。'],
  ['Это был тёплый день', 'теплый день, и мы ушли', 4.5, 'Это был тёплый день, и мы ушли', 'и мы ушли'],
])('joins %j to %j', (old, fresh, freshEnd, whole, added) => {
  expect(acrossCut(old, fresh, freshEnd)).toEqual([whole, added]);
});

test('keeps words that the earlier take never wrote down', () => {
  expect(acrossCut('', 'Good morning all', 4)).toEqual(['Good morning all', 'Good morning all']);
});

test('a phrase repeated after a pause stays twice', () => {
  const { all, added } = merge(
    said('Yes.', 3.2, 3.6),
    [{ start: 0, end: 3, words: said('Yes.', 2, 2.5) }],
    new Set(),
  );
  expect([textOf(all), textOf(added)]).toEqual(['Yes. Yes.', 'Yes.']);
});

test('gives every word once, wherever an earlier take begins and ends, though times are off', () => {
  const vocabulary = fc.constantFrom(
    ...'the of and river boat slowly yes we garden north eleven quick'.split(' '),
  );
  const cuts = fc.tuple(fc.integer({ min: 8, max: 15 }), fc.integer({ min: 35, max: 42 }));
  const drift = fc.double({ min: -0.15, max: 0.15, noNaN: true });
  fc.assert(
    fc.property(
      fc.array(vocabulary, { minLength: 50, maxLength: 50 }),
      cuts,
      drift,
      (texts, [from, to], off) => {
        const words = (by: number) =>
          texts.map((text, at) => ({
            text: ` ${text}`,
            start: at * 0.4 + by,
            end: (at + 1) * 0.4 + by,
            opens: false,
          }));
        const overlaps = { start: from * 0.4, end: to * 0.4, words: words(0).slice(from, to) };
        const fresh = words(off).toSpliced(from + 5, to - from - 10);
        const { all, added } = merge(fresh, [overlaps], new Set([overlaps.start, overlaps.end]));
        expect(textOf(all)).toBe(texts.join(' '));
        expect(textOf(added)).toBe(texts.toSpliced(from, to - from).join(' '));
      },
    ),
  );
});
