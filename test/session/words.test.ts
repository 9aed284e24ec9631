import fc from 'fast-check';
import { expect, test } from 'vitest';
import { joinTexts, rewritten, segmentsOf, splitWords, wordsOfSegment } from '../../src/session/words.ts';

test('splits at spaces, and by character in scripts that have none', () => {
  expect(splitWords("Well, it's 5.\nOK")).toEqual(['Well,', " it's", ' 5.\n', 'OK']);
  expect(splitWords('我用 Linux。好')).toEqual(['我', '用', ' Linux。', '好']);
  expect(splitWords('น้ำดี')).toEqual(['น้', 'ำ', 'ดี']);
});

test('a segment survives being taken apart into words', () => {
  const word = fc.string({ unit: 'grapheme', minLength: 1 }).filter((text) => !/\s/.test(text));
  fc.assert(
    fc.property(fc.array(word, { minLength: 1 }), (words) => {
      const segment = { start: 1, end: 4, text: words.join(' ') };
      expect(segmentsOf(wordsOfSegment(segment))).toEqual([segment]);
    }),
  );
});

test.each([
  [['Hello.', 'There.'], 'Hello. There.'],
  [['你好。', '再见'], '你好。再见'],
  [['Dear Ann.', ', thanks'], 'Dear Ann, thanks'],
  [['One\n', 'Two', '', '\nThree'], 'One\nTwo\nThree'],
])('joins %j', (texts, joined) => {
  expect(joinTexts(texts)).toBe(joined);
});

test('rewritten words keep their times, and a replacement takes those of what it replaces', () => {
  const words = ['I', ' use', ' ear', ' shot', ' um', ' daily.'].map((text, at) => ({
    text,
    start: at,
    end: at + 1,
    opens: at === 0,
  }));
  const changed = rewritten(words, (text) => text.replace('ear shot um', 'Earshot'));
  expect(changed.map(({ text, start, end }) => [text, start, end])).toEqual([
    ['I', 0, 1],
    [' use', 1, 2],
    [' Earshot', 2, 5],
    [' daily.', 5, 6],
  ]);
});

test('however text is rewritten, its words spell the new text, in order of time', () => {
  const text = fc
    .array(fc.constantFrom('a', 'B,', 'see.', '你好', '\n'), { minLength: 1 })
    .map((words) => `a ${words.join(' ')}`);
  fc.assert(
    fc.property(text, text, (before, after) => {
      const words = rewritten(wordsOfSegment({ start: 0, end: 9, text: before }), () => after);
      expect(words.map((word) => word.text).join('')).toBe(after);
      expect(words.every(({ start }, at) => start >= (words[at - 1]?.start ?? 0))).toBe(true);
    }),
  );
});
