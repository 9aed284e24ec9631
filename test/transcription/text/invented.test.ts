import { expect, test } from 'vitest';
import { isPlausible, withoutGuess, withoutInventions } from '../../../src/transcription/text/invented.ts';
import { wordsOfSegment } from '../../../src/transcription/text/words.ts';

test.each([
  [`We left, ${'and then we went, '.repeat(30)}`, 5, 'We left, and then we went,'],
  ['谢谢大家'.repeat(40), 3, '谢谢大家'],
  [`1,${'5,'.repeat(180)}`, 12, ''],
  ['Okay. '.repeat(80), 12, ''],
  [`The answer was ${'0'.repeat(200)}`, 2, 'The answer was 0'],
  [`She said ${'la-'.repeat(60)}`, 2, 'She said'],
  [`Ди-${'ти-'.repeat(8)}ти!`, 4, ''],
  ['Ha-ha-ha, a so-so day.', 2, 'Ha-ha-ha, a so-so day.'],
  ['No, no, no, no!', 2, 'No, no, no, no!'],
  ['Thank you.', 0.6, 'Thank you.'],
  ['[BLANK_AUDIO]', 2, ''],
  ['(upbeat music)', 2, ''],
  ['♪ ...', 2, ''],
  ['It costs 1000000000 (or so).', 4, 'It costs 1000000000 (or so).'],
])('case %#: keeps only what could have been said', (text, seconds, kept) => {
  expect(withoutInventions(text, seconds)).toBe(kept);
});

test('doubts a loop, and text far too short for the speech', () => {
  expect(isPlausible('The boat is on the river.', 2)).toBe(true);
  expect(isPlausible('The boat. The boat. The boat.', 4)).toBe(false);
  expect(isPlausible('The boat.', 10)).toBe(false);
});

test.each([
  ['He made him cry', ' him cry.', 'He made'],
  ['He made him cry', undefined, 'He made him cry'],
  ['I use Earshot', ' shot', 'I use Earshot'],
  ['Siobhan', ' Siobhan', 'Siobhan'],
  ['我们去北京', '北京。', '我们去'],
])('"%s" without the guess "%s" is "%s"', (text, guessed, left) => {
  const words = withoutGuess(wordsOfSegment({ start: 0, end: 1, text }), guessed);
  expect(words.map((word) => word.text).join('')).toBe(left);
});
