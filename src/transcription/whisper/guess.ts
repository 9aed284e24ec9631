import { bare, splitWords } from '../text/words.ts';
import type { Draft } from './search.ts';
import type { Tokenizer } from './tokenizer.ts';

/** Where speech breaks off, four in five last words whose chances average less than this are wrong. */
const GUESS = 1 / 3;

/** The words at the end of a text that the model only guessed. A likely word among them, such as "the", counts too. */
export function guessedEnd(text: Draft, tokenizer: Tokenizer): string {
  const wordsOf = ({ tokens }: Draft) => splitWords(tokenizer.decode(tokens));
  const words = wordsOf(text);
  let [count, odds, doubt] = [words.length, 0, 0];
  let most = { doubt, from: count };
  for (let at = text; at.tokens.length > 0; at = at.parent as Draft) {
    const before = at.parent as Draft;
    if (bare(tokenizer.decode([at.token]))) odds += at.odds - before.odds;
    const earlier = wordsOf(before).length;
    if (earlier === count) continue;
    [count, odds, doubt] = [earlier, 0, doubt + GUESS - Math.exp(odds)];
    if (doubt > most.doubt) most = { doubt, from: count };
  }
  return words.slice(most.from).join('');
}
