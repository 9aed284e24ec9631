import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitWords, textOfWords, wordsOfSegment } from '../../../src/session/words.ts';
import { withoutGuessedEnd, withoutHallucinations } from '../../../src/transcription/text/hallucinations.ts';

function kept(text: string, speechSeconds: number, more = {}): string {
  const words = wordsOfSegment({ start: 0, end: speechSeconds, text });
  return textOfWords(withoutHallucinations(words, { speechSeconds, isOneUtterance: true, ...more }));
}

const WELSH =
  "Mae'n gweithio'r gweithio'r angen. Mae'n gweithio'r angen. Mae'n gweithio'r gweithio'r gweithio'r angen. ";

test.each([
  [`We left, ${'and then we went, '.repeat(30)}`, 5, 'We left,'],
  ['谢谢大家'.repeat(40), 3, '谢谢大家'],
  [`1,${'5,'.repeat(180)}`, 12, '1,'],
  ['Okay. '.repeat(80), 12, ''],
  [`Hello. ${WELSH.repeat(3)}`, 25, 'Hello.'],
  [`She said ${'la-'.repeat(60)}`, 2, 'She said'],
  [`Ди-${'ти-'.repeat(8)}ти!`, 4, ''],
  ['Ha-ha-ha, a so-so day.', 2, 'Ha-ha-ha, a so-so day.'],
  ['No, no, no, no, no, no!', 2, 'No, no, no, no, no, no!'],
  ['Thank you.', 0.6, 'Thank you.'],
  ['[BLANK_AUDIO]', 2, ''],
  ['(upbeat music)', 2, ''],
  ['♪ ...', 2, ''],
  ['It costs 1000000000 (or so).', 4, 'It costs 1000000000 (or so).'],
])('case %#: keeps only what could have been said', (text, seconds, left) => {
  expect(kept(text, seconds)).toBe(left);
});

test('a phrase said three times stays only where its rounds cannot be heard apart', () => {
  const text = 'The boat is here. The boat is here. The boat is here.';
  expect([kept(text, 5), kept(text, 5, { isOneUtterance: false })]).toEqual([text, '']);
});

test('no phrase comes out nine times, however long its audio', () => {
  const phrase = fc.array(fc.constantFrom('one', 'angen', 'да', '好', 'gweithio', '12'), {
    minLength: 1,
    maxLength: 6,
  });
  fc.assert(
    fc.property(
      phrase,
      fc.integer({ min: 9, max: 40 }),
      fc.integer({ min: 1, max: 120 }),
      fc.boolean(),
      (words, rounds, seconds, isOneUtterance) => {
        const left = kept(`${words.join(' ')}. `.repeat(rounds), seconds, { isOneUtterance });
        expect(splitWords(left).length).toBeLessThanOrEqual(words.length);
      },
    ),
  );
});

test('an echo of the prompt goes when it cannot fit into the speech', () => {
  const prompt = 'Kubernetes, Siobhan, PipeWire, Earshot.';
  expect([kept(prompt, 0.4, { prompt }), kept(prompt, 3, { prompt })]).toEqual(['', prompt]);
});

test.each([
  [[0.1, 0.9, 0.2, 0.2], 2],
  [[0.9, 0.01, 0.9], 3],
  [[0.9, 0.1, 0.5, 0.2], 1],
  [[0.1], 1],
])('of words with the probabilities %j, the first %i are no guess', (probabilities, count) => {
  const words = probabilities.map((probability) => ({
    start: 0,
    end: 1,
    text: ' a',
    opens: false,
    probability,
  }));
  expect(withoutGuessedEnd(words)).toHaveLength(count);
});
