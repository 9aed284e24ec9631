import fc from 'fast-check';
import { expect, test } from 'vitest';
import { beamSearch, type Expand } from '../../../src/transcription/whisper/beam-search.ts';
import { candidatesAfter, isLooping } from '../../../src/transcription/whisper/token-rules.ts';

/** Searches a model of letters, given as the chances of what follows each text. `.` ends a text. */
async function spell(follows: (text: string) => Record<string, number>, width = 3) {
  const widths: number[] = [];
  const textOf = (tokens: readonly number[]) => String.fromCharCode(...tokens);
  const expand: Expand = async (texts) => {
    widths.push(texts.length);
    return texts.map((tokens) =>
      Object.entries(follows(textOf(tokens))).map(([letter, chance]) => ({
        token: letter.charCodeAt(0),
        logprob: Math.log(chance),
      })),
    );
  };
  const { tokens } = await beamSearch(expand, {
    end: '.'.charCodeAt(0),
    maxTokens: 10,
    width,
    isLooping: () => false,
  });
  return { text: textOf(tokens), widths };
}

test('finds the text whose first letter is not the likeliest', async () => {
  const model: Record<string, Record<string, number>> = {
    '': { a: 0.55, b: 0.45 },
    a: { x: 0.35, y: 0.33, z: 0.32 },
    b: { c: 1 },
  };
  const follows = (text: string) => model[text] ?? { '.': 1 };
  expect((await spell(follows, 1)).text).toBe('ax.');
  expect((await spell(follows)).text).toBe('bc.');
});

test('follows one hypothesis where the model is sure', async () => {
  const follows = (text: string) => ({ ['sure.'[text.length] as string]: 0.95, x: 0.05 });
  expect(await spell(follows)).toEqual({ text: 'sure.', widths: [1, 1, 1, 1, 1] });
});

test('stops a text that never ends at the limit', async () => {
  expect((await spell(() => ({ a: 0.6, b: 0.4 }))).text).toBe('a'.repeat(10));
});

test('a search ends at a loop, but not at a word said a few times', () => {
  const vocabulary = { end: 4, firstTimestamp: 6, suppressed: new Set<number>() };
  const rounds = (count: number) => [
    6,
    3,
    ...Array.from({ length: count }, (_, at) => [0, 1, 2, 7 + at]).flat(),
  ];
  expect([isLooping(rounds(5), vocabulary), isLooping(rounds(11), vocabulary)]).toEqual([false, true]);
});

test('whatever the logprob, a text is segments of spoken words between times that never go back', () => {
  const vocabulary = { end: 4, firstTimestamp: 6, suppressed: new Set([2]) };
  const logprob = fc.float32Array({ minLength: 107, maxLength: 107, min: -9, max: 0, noNaN: true });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(logprob, fc.nat()), { minLength: 1 }),
      fc.integer({ min: 1, max: 100 }),
      (steps, positions) => {
        const tokens: number[] = [];
        for (const [row, pick] of steps) {
          const candidates = candidatesAfter(tokens, row, vocabulary, { positions, count: 2 });
          expect(candidates.filter((candidate) => Number.isNaN(candidate.logprob))).toEqual([]);
          tokens.push(candidates[pick % candidates.length]?.token as number);
          if (tokens.at(-1) === vocabulary.end) break;
        }
        const kinds = tokens.map((token) => 'ww?w.?'[token] ?? 'T').join('');
        expect(kinds).toMatch(/^(Tw+T)*(T|Tw+)?\.?$/);
        expect(kinds).not.toMatch(/(^|T)T\.$/);
        const times = tokens.filter((token) => token >= vocabulary.firstTimestamp);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
        expect(Math.max(...times)).toBeLessThan(107);
      },
    ),
  );
});
