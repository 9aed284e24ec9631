import { bare, splitWords } from '../text/words.ts';
import type { Draft } from './search.ts';
import type { Tokenizer } from './tokenizer.ts';

/** Where speech breaks off, three in four last words that are less likely than this are wrong. */
const GUESS = Math.log(0.3);

/** The words at the end of a text that the model only guessed. */
export function guessedEnd(text: Draft, tokenizer: Tokenizer): string {
  const wordsOf = ({ tokens }: Draft) => splitWords(tokenizer.decode(tokens));
  const words = wordsOf(text);
  let [sure, odds] = [words.length, 0];
  for (let at = text; at.tokens.length > 0; at = at.parent as Draft) {
    const before = at.parent as Draft;
    if (bare(tokenizer.decode([at.token]))) odds += at.odds - before.odds;
    const count = wordsOf(before).length;
    if (count === sure) continue;
    if (odds >= GUESS) break;
    [sure, odds] = [count, 0];
  }
  return words.slice(sure).join('');
}
