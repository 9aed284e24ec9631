import fc from 'fast-check';
import { expect, test } from 'vitest';
import { choicesAfter } from '../../../src/transcription/whisper/choices.ts';
import { search } from '../../../src/transcription/whisper/search.ts';

/** Searches a model of letters, given as the chances of what follows each text. `.` ends a text. */
async function spell(follows: (text: string) => Record<string, number>, width = 3) {
  const widths: number[] = [];
  const textOf = (tokens: readonly number[]) => String.fromCharCode(...tokens);
  const predict = async (texts: readonly unknown[]) => {
    widths.push(texts.length);
    return texts.map(() => new Float32Array());
  };
  const { tokens } = await search(predict, {
    prompt: { token: 0 },
    end: '.'.charCodeAt(0),
    mostTokens: 10,
    width,
    choices: (tokens) =>
      Object.entries(follows(textOf(tokens))).map(([letter, chance]) => ({
        token: letter.charCodeAt(0),
        odds: Math.log(chance),
      })),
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

test('follows one draft where the model is sure', async () => {
  const follows = (text: string) => ({ ['sure.'[text.length] as string]: 0.95, x: 0.05 });
  expect(await spell(follows)).toEqual({ text: 'sure.', widths: [1, 1, 1, 1, 1] });
});

test('stops a text that never ends at the limit', async () => {
  expect((await spell(() => ({ a: 0.6, b: 0.4 }))).text).toBe('a'.repeat(10));
});

test('whatever the odds, a text is segments of spoken words between times that never go back', () => {
  const vocabulary = { end: 4, firstTime: 6, unspoken: new Set([2]) };
  const odds = fc.float32Array({ minLength: 107, maxLength: 107, min: -9, max: 0, noNaN: true });
  fc.assert(
    fc.property(
      fc.array(fc.tuple(odds, fc.nat()), { minLength: 1 }),
      fc.integer({ min: 1, max: 100 }),
      (steps, positions) => {
        const tokens: number[] = [];
        for (const [row, pick] of steps) {
          const choices = choicesAfter(tokens, row, vocabulary, { positions, count: 2 });
          expect(choices.filter((choice) => Number.isNaN(choice.odds))).toEqual([]);
          tokens.push(choices[pick % choices.length]?.token as number);
          if (tokens.at(-1) === vocabulary.end) break;
        }
        const kinds = tokens.map((token) => 'ww?w.?'[token] ?? 'T').join('');
        expect(kinds).toMatch(/^(Tw+T)*(T|Tw+)?\.?$/);
        expect(kinds).not.toMatch(/(^|T)T\.$/);
        const times = tokens.filter((token) => token >= vocabulary.firstTime);
        expect(times).toEqual(times.toSorted((a, b) => a - b));
        expect(Math.max(...times)).toBeLessThan(107);
      },
    ),
  );
});
