import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { textOfWords, wordsOfSegment } from '../../../src/session/words.ts';
import { uncovered } from '../../../src/transcription/pipeline/decoding/coverage.ts';
import { Recognizer } from '../../../src/transcription/pipeline/decoding/recognizer.ts';
import { WindowDecoder } from '../../../src/transcription/pipeline/decoding/window-decoder.ts';
import { spanOf, speechRuns } from '../../../src/transcription/pipeline/detection/frames.ts';
import { framesOf } from './frames.ts';

type Said = readonly [start: number, end: number, text: string];

/** Three utterances of 2 s, from 0, 3 and 6 s, heard by a model that gives these answers in turn. */
async function decode(...answers: Said[][]) {
  const recognize = async () => ({
    segments: (answers.shift() ?? []).map(([start, end, text]) => ({
      start,
      end,
      text,
      words: wordsOfSegment({ start, end, text }),
    })),
  });
  const provider = { live: true, maxPieceSeconds: 30, languages: [], check: async () => {}, recognize };
  const recognizer = new Recognizer(provider, {}, () => {}, new AbortController().signal);
  const decoder = new WindowDecoder(recognizer, DEFAULTS, { spoken: ['en'], recent: [], locale: 'en' });
  const { words, unclear } = await decoder.decode(framesOf(2, 1, 2, 1, 2, 0.2), { text: '', language: 'en' });
  return [textOfWords(words), ...unclear.map(({ start, end }) => [Math.round(start), Math.round(end)])];
}

const SKIPPING: Said[] = [
  [0, 1.9, 'The first one.'],
  [6, 7.9, 'The third one.'],
];

test('a skipped sentence is heard again, and takes its place', async () => {
  expect(await decode(SKIPPING, [[0.3, 2.3, 'And then a second.']])).toEqual([
    'The first one. And then a second. The third one.',
  ]);
});

test('what still gives nothing is reported with its time, but a hesitation is not', async () => {
  expect(await decode(SKIPPING)).toEqual(['The first one. The third one.', [3, 5]]);
  expect(await decode(SKIPPING, [[0.3, 2.3, 'Um...']])).toEqual(['The first one. The third one.']);
});

test('a model that only ever loops gives no text, and all the speech is reported', async () => {
  const loop: Said[] = [[0, 8, 'This is a loop. '.repeat(9).trim()]];
  const [text, ...unclear] = await decode(...Array<Said[]>(20).fill(loop));
  expect([text, unclear.flat().at(0), unclear.flat().at(-1)]).toEqual(['', 0, 8]);
});

test('each utterance either has words or lies in exactly one gap', () => {
  const utterance = fc.record({
    seconds: fc.double({ min: 0.3, max: 4, noNaN: true }),
    written: fc.boolean(),
  });
  fc.assert(
    fc.property(fc.array(utterance, { minLength: 1, maxLength: 8 }), (utterances) => {
      const window = framesOf(...utterances.flatMap(({ seconds }) => [seconds, 0.6]));
      const runs = speechRuns(window);
      const gaps = uncovered(window, runs.filter((_, at) => utterances[at]?.written).map(spanOf));
      const holding = runs.map(
        (run) => gaps.filter((gap) => run.every((frame) => gap.includes(frame))).length,
      );
      expect(holding).toEqual(utterances.map(({ written }) => Number(!written)));
    }),
  );
});
