import { expect, test } from 'vitest';
import { guessedEnd } from '../../../src/transcription/whisper/guess.ts';
import type { Draft } from '../../../src/transcription/whisper/search.ts';
import { Tokenizer } from '../../../src/transcription/whisper/tokenizer.ts';

/** Tokens with their chances. `Ġ` is a space, and `<end>` is not text. */
function guessed(...written: [string, number][]): string {
  const texts = written.map(([text]) => text).filter((text) => text !== '<end>');
  const text = written.reduce<Draft>(
    (parent, [, chance], token) => ({
      token,
      parent,
      tokens: [...parent.tokens, token],
      odds: parent.odds + Math.log(chance),
    }),
    { token: 0, tokens: [], odds: 0 },
  );
  return guessedEnd(text, new Tokenizer(texts));
}

test('gives the unlikely words at the end, but no rare name that likely words follow', () => {
  expect(guessed(['ĠAnn', 0.1], ['Ġmade', 0.9], ['Ġhim', 0.2], ['Ġcry', 0.2], ['<end>', 1])).toBe(' him cry');
  expect(guessed(['Ġcall', 0.9], ['ĠAnn', 0.01], ['Ġnow', 0.9], ['<end>', 1])).toBe('');
  expect(guessed(['Ġit', 0.9], ['Ġis', 0.1], ['Ġthe', 0.5], ['Ġbest', 0.2], ['<end>', 1])).toBe(
    ' is the best',
  );
  expect(guessed(['Ġhm', 0.1], ['<end>', 1])).toBe(' hm');
});

test('a word is as likely as all its letters, whatever marks follow it', () => {
  expect(guessed(['Ġthe', 0.9], ['Ġrab', 0.5], ['bit', 0.5], ['.', 1], ['<end>', 1])).toBe(' rabbit.');
  expect(guessed(['Ġthe', 0.9], ['Ġrab', 0.6], ['bit', 0.9], ['.', 0.1], ['<end>', 0.1])).toBe('');
});
