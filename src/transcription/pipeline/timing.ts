import type { Span } from '../../audio/format.ts';
import type { Segment } from '../../session/types.ts';
import { splitWords, spokenLength, type Word, wordsOfSegment } from '../text/words.ts';
import { DETECTOR_LAG_SECONDS, FRAME_SECONDS, type Frame, framesIn } from './frames.ts';
import type { Window } from './window.ts';

/** Unbroken speech, in seconds of the take. */
interface Run extends Span {
  /** Seconds until the next run. */
  readonly pause: number;
}

const SHORTEST_PAUSE = framesIn(0.1);
/** How far off a model's times may be. */
const ROUGHNESS = framesIn(0.6);
/** A segment ends at a pause this long, at a sentence's end, or when it is too long for a subtitle. */
const SEGMENT_PAUSE_SECONDS = 0.5;
const SEGMENT_SECONDS = 7;

/**
 * Puts a segment of a window on the take's clock. The model gives no times for words, so they are
 * shared out among the runs of speech by length, with pauses falling at punctuation where they can.
 */
export function timeWords(segment: Segment, window: Window): Word[] {
  const texts = splitWords(segment.text);
  const from = Math.max(0, Math.min(window.length - 1, atPause(window, segment.start)));
  const runs = runsOf(window.slice(from, Math.max(from + 1, atPause(window, segment.end))));
  const ends = shareOut(texts, runs);
  const words: Word[] = [];
  let opened = 0;
  runs.forEach((run, index) => {
    const text = texts.slice(ends[index - 1] ?? 0, ends[index]).join('');
    for (const word of wordsOfSegment({ ...run, text })) {
      const before = words.at(-1);
      const long =
        word.end - opened > SEGMENT_SECONDS * (word.opens || /[,;，、]$/.test(before?.text ?? '') ? 0.5 : 1);
      const opens =
        !before || long || word.start - before.end >= SEGMENT_PAUSE_SECONDS || endsSentence(before.text);
      if (opens) opened = word.start;
      words.push({ ...word, opens });
    }
  });
  return words;
}

/** A model's time as a place in the window, moved into a pause if one is near. */
function atPause(window: Window, seconds: number): number {
  const at = framesIn(seconds + DETECTOR_LAG_SECONDS);
  for (let off = 0; off <= ROUGHNESS; off++) {
    const quiet = [at + off, at - off].find((near) => !window[near]?.speech);
    if (quiet !== undefined) return quiet;
  }
  return at;
}

function runsOf(frames: readonly Frame[]): Run[] {
  const spoken = frames.filter(({ speech }) => speech);
  const bounds: [number, number][] = [];
  for (const { index } of spoken.length > 0 ? spoken : frames) {
    const last = bounds.at(-1);
    if (last && index - last[1] < SHORTEST_PAUSE) last[1] = index + 1;
    else bounds.push([index, index + 1]);
  }
  return bounds.map(([first, end], at) => ({
    start: first * FRAME_SECONDS - DETECTOR_LAG_SECONDS,
    end: end * FRAME_SECONDS - DETECTOR_LAG_SECONDS,
    pause: ((bounds[at + 1]?.[0] ?? end) - end) * FRAME_SECONDS,
  }));
}

/** For each run, how many words have been said by its end: the split that keeps the pace most even. */
function shareOut(texts: readonly string[], runs: readonly Run[]): number[] {
  const said = [0];
  for (const text of texts) said.push((said.at(-1) as number) + spokenLength(text));
  const pace = runs.reduce((sum, { start, end }) => sum + end - start, 0) / ((said.at(-1) as number) || 1);
  const marks = ['', ...texts].map((text) => (endsSentence(text) ? 3 : /\p{P}\s*$/u.test(text) ? 2 : 0));
  let costs = said.map((_, count) => (count === 0 ? 0 : Number.POSITIVE_INFINITY));
  const choices = runs.map(({ start, end, pause }) => {
    const seconds = end - start;
    const variance = 0.04 * seconds + 0.01 * seconds ** 2 + 0.03;
    const choice = said.map((_, count) => count);
    const before = costs;
    costs = said.map((total, count) => {
      let best = Number.POSITIVE_INFINITY;
      for (let first = count; first >= 0; first--) {
        const expected = (total - (said[first] as number)) * pace;
        const reward = first === count ? 0 : (marks[count] as number) * Math.min(1, 0.5 + pause);
        const cost = (before[first] as number) + (expected - seconds) ** 2 / (2 * variance) - reward;
        if (cost < best) [best, choice[count]] = [cost, first];
        if (expected > 3 * seconds + 2 && Number.isFinite(best)) break;
      }
      return best;
    });
    return choice;
  });
  const ends = [texts.length];
  for (const choice of choices.slice(1).reverse()) ends.unshift(choice[ends[0] as number] as number);
  return ends;
}

/** Short words with a capital and a dot are mostly titles and initials. */
function endsSentence(word: string): boolean {
  return /([.!?。！？]\p{P}*|\n)$/u.test(word) && !/^\s*(\p{Lu}|Mrs?|Ms|Dr|St)\.$/u.test(word);
}
