import { bare, splitWords } from '../../session/words.ts';
import type { RecognizedSegment, RecognizedWord } from '../providers/provider.ts';
import type { AlignedToken } from './dtw.ts';
import { POSITIONS_A_SECOND } from './encoder.ts';
import type { Vocabulary } from './vocabulary.ts';

/** A token as the search chose it. Text tokens have their place in the audio. */
export interface DecodedToken {
  readonly token: number;
  readonly logprob: number;
  readonly span?: AlignedToken;
}

type Tokens = Pick<Vocabulary, 'tokenizer' | 'firstTimestamp' | 'end'>;

/** Cuts a text at its timestamps. The audio is `seconds` long. */
export function segmentsOf(
  tokens: readonly DecodedToken[],
  vocabulary: Tokens,
  seconds: number,
): RecognizedSegment[] {
  const { tokenizer, firstTimestamp, end } = vocabulary;
  const segments: RecognizedSegment[] = [];
  let [start, texts] = [0, [] as DecodedToken[]];
  for (const one of [...tokens, { token: end, logprob: 0 }]) {
    if (one.token < end) texts.push(one);
    else {
      const time =
        one.token === end ? seconds : Math.min(seconds, (one.token - firstTimestamp) / POSITIONS_A_SECOND);
      const text = tokenizer.decode(texts.map(({ token }) => token));
      if (text) segments.push({ start, end: time, text, words: wordsOf(text, texts, vocabulary) });
      [start, texts] = [time, []];
    }
  }
  return segments;
}

/** A token may hold part of a character, or several words of a script without spaces, so they are matched by bytes. */
function wordsOf(text: string, tokens: readonly DecodedToken[], { tokenizer }: Tokens): RecognizedWord[] {
  let passed = 0;
  const placed = tokens.map((one) => {
    const from = passed;
    passed += tokenizer.byteLength(one.token);
    return { ...one, from, to: passed, isMark: /^[\s\p{P}]+$/u.test(tokenizer.decode([one.token])) };
  });
  let to = 0;
  return splitWords(text).map((word) => {
    const from = Math.min(to, passed - 1);
    to += Buffer.byteLength(word.replaceAll('\ufffd', '?'));
    const own = placed.filter((token) => token.to > from && token.from < to);
    // A mark's attention lies in the pause after the word.
    const spoken =
      bare(word) && own.some(({ isMark }) => !isMark) ? own.filter(({ isMark }) => !isMark) : own;
    const timeAt = (byte: number, token = spoken[0] as (typeof spoken)[number]) => {
      const { start = 0, end = 0 } = token.span ?? {};
      const share = Math.max(0, Math.min(1, (byte - token.from) / (token.to - token.from)));
      return (start + share * (end - start)) / POSITIONS_A_SECOND;
    };
    const probability = Math.exp(spoken.reduce((sum, { logprob }) => sum + logprob, 0));
    const focus = spoken.reduce((sum, { span }) => sum + (span?.focus ?? 0), 0) / spoken.length;
    return { focus, text: word, start: timeAt(from), end: timeAt(to, spoken.at(-1)), probability };
  });
}
