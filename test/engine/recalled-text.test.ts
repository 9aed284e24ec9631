import fc from 'fast-check';
import { expect, test } from 'vitest';
import { RecalledText } from '../../src/engine/recall/recalled-text.ts';

/** A word each half second, named after its place. */
const WORDS = Array.from({ length: 40 }, (_, at) => ({
  start: at / 2,
  end: at / 2 + 0.4,
  text: `${at ? ' ' : ''}w${at}`,
}));
const text = WORDS.map((word) => word.text).join('');
const source = {
  offsetSeconds: 0,
  durationSeconds: 20,
  transcript: { text, new_text: text, segments: [{ start: 0, end: 20, text, words: WORDS }] },
};

test('stretches that are heard in any order, and overlap in any way, give each word once', () => {
  const edge = fc.nat(200).map((tenths) => tenths / 10);
  fc.assert(
    fc.property(fc.array(fc.tuple(edge, edge)), (pairs) => {
      const recalled = new RecalledText('id', undefined);
      for (const pair of pairs) recalled.put({ start: Math.min(...pair), end: Math.max(...pair) }, source);
      for (const gap of recalled.gapsIn({ start: 0, end: 20 })) recalled.put(gap, source);
      expect(recalled.gapsIn({ start: 0, end: 20 })).toEqual([]);
      expect(recalled.transcriptOf({ start: 0, end: 20 }).text).toBe(text);
    }),
  );
});

test('words leave with their audio', () => {
  const recalled = new RecalledText('id', undefined);
  recalled.put({ start: 0, end: 20 }, source);
  recalled.forgetBefore(19);
  expect(recalled.wordsIn({ start: 0, end: 20 }).map((word) => word.text)).toEqual(['w38', 'w39']);
  expect(recalled.gapsIn({ start: 0, end: 20 })).toEqual([{ start: 0, end: 19 }]);
});
