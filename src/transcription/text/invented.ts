import { bare, splitWords, spokenLength, type Word } from './words.ts';

/** In `spokenLength` a second. The fastest talkers reach about 26. */
const FASTEST = 32;
const SLOWEST = 3;
/** Few people are slower than this between their pauses, and few are twice as fast. */
const SLOW = 11.5;
const LONGEST_LOOP_WORDS = 40;
/** How a model writes down a beat or a tone: "Di-ti-ti-ti-…". */
const STUTTER = /(?:\p{L}{1,8}-)?(\p{L}{1,8}-)\1{7,}\p{L}{0,8}/gu;

/** Whether someone could have said this much, and no less, in that time. */
export function isPlausible(text: string, seconds: number): boolean {
  return !isTooLong(text, seconds) && !isTooShort(text, seconds) && !findLoop(splitWords(text), 3, 6);
}

/** Whether there is so little text that some speech may have been skipped. */
export function isSparse(text: string, speechSeconds: number): boolean {
  return spokenLength(text) < SLOW * speechSeconds;
}

/** Removes notes of sounds, such as "[Music]", and loops: repeats that cannot fit into the speech. */
export function withoutInventions(text: string, speechSeconds: number): string {
  const spoken = text
    .replace(/\[[^\]]*\]|^\s*(\([^)]*\)|\*[^*]*\*)\s*$|[♪♫\ufffd]/g, '')
    .replace(STUTTER, '')
    .replace(/\s+/g, ' ');
  const left = (isTooLong(spoken, speechSeconds) ? withoutLoops(spoken, speechSeconds) : spoken)
    .replace(/(\p{L}{1,8}?)\1{7,}/gu, '$1')
    .trim();
  return bare(left) ? left : '';
}

/** Cuts each loop, of words or inside one, to one round. Where little else is left, nothing was heard. */
function withoutLoops(text: string, speechSeconds: number): string {
  let words = splitWords(text);
  for (let loop = findLoop(words, 3, 3); loop; loop = findLoop(words, 3, 3)) {
    words = words.toSpliced(loop.at + loop.period, loop.length - loop.period);
  }
  const left = words.join('').replace(/(\S{1,16}?)\1{7,}/gu, '$1');
  return isTooShort(left, speechSeconds) ? '' : left;
}

/** A model completes speech that breaks off with words that were never said. One word always stays. */
export function withoutGuess(words: readonly Word[], guessed = ''): readonly Word[] {
  const from = Math.max(0, words.length - splitWords(guessed).length);
  const end = words.slice(from).map(({ text }) => text);
  return bare(end.join('')) === bare(guessed) ? words.slice(0, Math.max(1, from)) : words;
}

/** Whether the text is only a stretch of the prompt, which a model writes when it hears nothing clear. */
export function echoes(text: string, prompt: string): boolean {
  return splitWords(text).length > 1 && bare(prompt).includes(bare(text));
}

export function isTooLong(text: string, seconds: number): boolean {
  return spokenLength(text) > FASTEST * (seconds + 0.3);
}

function isTooShort(text: string, seconds: number): boolean {
  return spokenLength(text) <= SLOWEST * (seconds - 1);
}

/** The first run in which a phrase comes at least `times` times and fills at least `fewestWords`. */
function findLoop(words: readonly string[], times: number, fewestWords: number) {
  const keys = words.map(bare);
  for (let at = 0; at < keys.length; at++) {
    for (let period = 1; period <= LONGEST_LOOP_WORDS; period++) {
      let length = period;
      while (at + length < keys.length && keys[at + length] === keys[at + length - period]) length++;
      if (length >= Math.max(period * times, fewestWords)) return { at, period, length };
    }
  }
  return undefined;
}
