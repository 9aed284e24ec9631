// Text that a model writes and nobody said. What is removed here leaves its speech uncovered, to be heard again.
import { bare, rewritten, spokenLength, textOfWords, type Word } from '../../session/words.ts';
import { findLoop } from './loops.ts';

interface Audio {
  readonly speechSeconds: number;
  /** It has no pause at which to cut it, so a repeat cannot be checked by hearing each round alone. */
  readonly isOneUtterance: boolean;
  readonly prompt?: string;
}

/** In `spokenLength` a second. The fastest talkers reach about 26. */
const FASTEST = 32;
/** Few people are slower than this between their pauses. */
const SLOW = 11.5;
/** People say a word or a short phrase this many times over in one breath, and a longer phrase this many. */
const [MOST_SHORT_ROUNDS, MOST_LONG_ROUNDS] = [7, 3];
/** A word with less than this was written while the model looked at other audio. */
const LEAST_FOCUS = 0.12;
/** How a model writes down a beat or a tone: "Di-ti-ti-ti-…". */
const STUTTER = /(?:\p{L}{1,8}-)?(\p{L}{1,8}-)\1{7,}\p{L}{0,8}/gu;
const SOUND_NOTE = /\[[^\]]*\]|^\s*(\([^)]*\)|\*[^*]*\*)\s*$|[♪♫\ufffd]/g;
/** A loop inside a word. Numbers may have a dozen zeros. */
const [LETTER_LOOP, ANY_LOOP] = [/(\p{L}{1,8}?)\1{7,}/gu, /(\S{1,16}?)\1{15,}/gu];
/** Where speech breaks off, four in five last words whose probabilities average less than this are wrong. */
const GUESS = 1 / 3;

/** Removes notes of sounds, such as "[Music]", loops, words with no audio of their own, and an echo of the prompt. */
export function withoutHallucinations(heard: readonly Word[], audio: Audio): Word[] {
  const spoken = rewritten(heard, (text) => {
    const left = text
      .replace(SOUND_NOTE, '')
      .replace(STUTTER, '')
      .replace(LETTER_LOOP, '$1')
      .replace(ANY_LOOP, '');
    return bare(left) ? left.replace(/\s+/g, ' ').trim() : '';
  });
  const words = withoutLoops(spoken, audio).filter(({ focus = 1 }) => focus >= LEAST_FOCUS);
  const text = textOfWords(words);
  const echoes = words.length > 1 && bare(audio.prompt ?? '').includes(bare(text));
  return echoes && isTooLong(text, audio.speechSeconds) ? [] : words;
}

function withoutLoops(words: readonly Word[], audio: Audio): Word[] {
  const loop = findLoop(words.map(({ text }) => text));
  if (!loop) return [...words];
  const { at, period, length } = loop;
  const rounds = words.slice(at, at + length);
  const seconds = Math.min(audio.speechSeconds, (rounds.at(-1) as Word).end - (rounds[0] as Word).start);
  const isHuman =
    length <= period * (period <= 2 ? MOST_SHORT_ROUNDS : MOST_LONG_ROUNDS) &&
    !isTooLong(textOfWords(rounds), seconds);
  // Once there is nothing more to try, the first round is what the model heard before it stuck.
  const first = audio.isOneUtterance && length <= 3 * period ? rounds.slice(0, period) : [];
  const rest = withoutLoops(words.slice(at + length), audio);
  const kept = isHuman && (audio.isOneUtterance || period <= 2) ? rounds : first;
  return [
    ...words.slice(0, at),
    ...kept,
    ...rest.map((word, index) => (index === 0 ? { ...word, opens: word.opens || kept !== rounds } : word)),
  ];
}

/** A model completes speech that breaks off with words that were never said. One word always stays. */
export function withoutGuessedEnd(words: readonly Word[]): readonly Word[] {
  let doubt = 0;
  let most = { doubt, from: words.length };
  for (let from = words.length - 1; from > 0; from--) {
    doubt += GUESS - (words[from]?.probability ?? 1);
    if (doubt > most.doubt) most = { doubt, from };
  }
  return words.slice(0, most.from);
}

/** The geometric mean of the words' probabilities. 1 where the provider gives none. */
export function confidenceOf(words: readonly Word[]): number {
  return Math.exp(
    words.reduce((sum, { probability = 1 }) => sum + Math.log(Math.max(0.05, probability)), 0) /
      (words.length || 1),
  );
}

/** A sound of hesitation or assent, or a laugh. */
export function isFiller(word: string): boolean {
  return /^(u+[hm]+|[ae]+h+m*|er+m?|euh|h?m+|m+h+m+|huh|uhhuh|(h[ae])+h?|[嗯呃啊哈]|э+м*)$/u.test(bare(word));
}

export function isSparse(words: readonly Word[], speechSeconds: number): boolean {
  return spokenLength(textOfWords(words)) < SLOW * speechSeconds;
}

function isTooLong(text: string, seconds: number): boolean {
  return spokenLength(text) > FASTEST * (seconds + 0.3);
}
