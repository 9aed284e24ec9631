import type { RecognizedSegment } from '../providers/provider.ts';
import { POSITIONS_A_SECOND } from './encoder.ts';
import type { Vocabulary } from './vocabulary.ts';

/** How many tokens are guessed, by how many of the last ones agree with the draft. A wrong guess wastes those after it. */
const GUESSES = [0, 2, 5, 8, 8, 8, 12];
/** Stands for the start of a text, and for any time. */
const [START, TIME] = [-1, -2];

/** An earlier text of about the same audio, as Whisper would write it. */
export function draftTokens(
  segments: readonly RecognizedSegment[],
  { tokenizer, firstTimestamp }: Pick<Vocabulary, 'tokenizer' | 'firstTimestamp'>,
): number[] {
  const timeOf = (seconds: number) =>
    firstTimestamp + Math.round(Math.max(0, Math.min(30, seconds)) * POSITIONS_A_SECOND);
  return segments.flatMap(({ start, end, text }) => [timeOf(start), ...tokenizer.encode(text), timeOf(end)]);
}

/** Gives a function that finds where in the draft a text has got to, and what follows there. */
export function guesser(
  draft: readonly number[],
  firstTimestamp: number,
): (tokens: readonly number[]) => number[] {
  const keysOf = (tokens: readonly number[]) => [
    START,
    ...tokens.map((token) => (token >= firstTimestamp ? TIME : token)),
  ];
  const expected = keysOf(draft);
  return (tokens) => {
    const written = keysOf(tokens);
    const agreement = (at: number, skipped: number) => {
      let count = 0;
      for (; count < GUESSES.length - 1; count++) {
        const key = written[tokens.length - skipped - count];
        if (key === undefined || key !== expected[at - skipped - count]) break;
        if (key === START) return GUESSES.length - 1;
      }
      return count;
    };
    let best = { at: 0, score: 0 };
    for (let at = 0; at <= draft.length; at++) {
      // The last token may stand in for the draft's own. Of equal places, the one as far into its text wins.
      const matched = Math.max(agreement(at, 0), Math.min(2, agreement(at, 1) - 1));
      const score = matched + 1 / (2 + Math.abs(at - tokens.length));
      if (score > best.score) best = { at, score };
    }
    return draft.slice(best.at, best.at + (GUESSES[Math.floor(best.score)] ?? 0));
  };
}
