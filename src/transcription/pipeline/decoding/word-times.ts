import type { Span } from '../../../audio/format.ts';
import type { TimedWord } from '../../../session/types.ts';
import {
  endsSentence,
  middleOf,
  segmentsOf,
  splitWords,
  spokenLength,
  type Word,
  wordsOfSegment,
} from '../../../session/words.ts';
import type { Recognition, RecognizedSegment } from '../../providers/provider.ts';
import { FRAME_SECONDS, type Frame, framesIn, VAD_LAG_SECONDS } from '../detection/frames.ts';
import type { Window } from '../windowing/window.ts';

/** Unbroken speech, in seconds of the take. */
interface Run extends Span {
  /** Seconds until the next run. */
  readonly pause: number;
}

/** In `spokenLength` a second. */
const [SLOW_PACE, FAST_PACE] = [10, 50];
const SHORTEST_PAUSE = framesIn(0.1);
/** How far off a model's times may be. */
const ROUGHNESS = framesIn(0.6);
/** Less than this between two words is the first one's end, to which the model pays little attention. */
const LONGEST_RELEASE_SECONDS = 0.3;

/** A window's words on the take's clock, with the model's own times where it gives them. */
export function placeWords(segments: readonly RecognizedSegment[], window: Window): Word[] {
  const runs = runsOf(window);
  // Whisper may write on into the silence that fills its window.
  const within = segments.filter(({ start }, at) => at === 0 || start < window.length * FRAME_SECONDS - 0.01);
  const words = within.flatMap((segment) => {
    const own = segment.words?.map((word) => ({
      ...word,
      ...onClock(word, window, runs),
      opens: false,
      aligned: true,
    }));
    return (own ?? estimateWords(segment, window)).map((word, at): Word => ({ ...word, opens: at === 0 }));
  });
  return words
    .map((word, at) => besideItsPhrase(word, words[at - 1], words[at + 1], runs))
    .map((word, at, all) => {
      if (!word.aligned) return word;
      const runEnd = runs.findLast(({ start }) => start <= middleOf(word))?.end ?? word.end;
      const limit = Math.min(all[at + 1]?.start ?? runEnd, runEnd);
      return {
        ...word,
        end: limit - word.end < LONGEST_RELEASE_SECONDS ? Math.max(word.end, limit) : word.end,
      };
    });
}

/** The model looks for a phrase's first word where the phrase before it ended, which may be before a pause. */
function besideItsPhrase(
  word: Word,
  before: Word | undefined,
  next: Word | undefined,
  runs: readonly Run[],
): Word {
  const isFirst = (!before || /\p{P}$/u.test(before.text)) && !/\p{P}$/u.test(word.text);
  const run = next && runs.findLast(({ start }) => start <= next.start);
  if (!word.aligned || !isFirst || !next || !run || word.end > run.start) return word;
  const hasRoom = next.start - run.start >= spokenLength(word.text) / FAST_PACE;
  const trails = before && runs.some(({ start, end }) => start <= before.start && word.end <= end);
  const start = Math.max(run.start, next.start - spokenLength(word.text) / SLOW_PACE);
  return hasRoom || trails ? { ...word, start, end: next.start } : word;
}

/** The stretches that a text accounts for. `kept` are its words, less any that were not said. */
export function coveredBy(kept: readonly Word[], { segments }: Recognition, window: Window): readonly Span[] {
  if (kept.every(({ aligned }) => aligned)) {
    // The model's attention may lie at a word's start alone, or be smeared over speech that it skipped.
    return kept.map(({ start, end, text }) => {
      const seconds = spokenLength(text) / SLOW_PACE;
      const from = Math.max(start, middleOf({ start, end }) - seconds);
      return { start: from, end: Math.max(from + seconds, Math.min(end, from + 2 * seconds)) };
    });
  }
  const isWhole = kept.length === segments.flatMap(({ text }) => splitWords(text)).length;
  const spans = isWhole
    ? segments.map(({ start, end }) => ({ start: timeOf(start, window), end: timeOf(end, window) }))
    : segmentsOf(kept);
  const margin = ROUGHNESS * FRAME_SECONDS;
  return spans.map(({ start, end }) => ({ start: start - margin, end: end + margin }));
}

/** A time in the window's audio, on the take's clock. */
function timeOf(seconds: number, window: Window): number {
  const at = Math.max(0, Math.min(window.length - 1, Math.floor(seconds / FRAME_SECONDS)));
  return seconds + ((window[at] as Frame).index - at) * FRAME_SECONDS;
}

/** A word that the model lays across a pause is kept to the side that holds more of it. */
function onClock({ start, end, text }: TimedWord, window: Window, runs: readonly Run[]): Span {
  const [from, to] = [timeOf(start, window), timeOf(end, window)];
  const shared = (run: Span) => Math.min(to, run.end) - Math.max(from, run.start);
  const run = runs.reduce((best, one) => (shared(one) > shared(best) ? one : best));
  // The model may hear a soft word that the detector did not.
  if (shared(run) < -LONGEST_RELEASE_SECONDS) return { start: from, end: Math.min(to, from + end - start) };
  // A number is many words, and may have pauses in it.
  const own = /\d.*\d/.test(text)
    ? runs.filter((one) => one === run || shared(one) > LONGEST_RELEASE_SECONDS)
    : [run];
  const within = (time: number) => Math.max((own[0] as Run).start, Math.min((own.at(-1) as Run).end, time));
  return { start: within(from), end: within(to) };
}

/**
 * With no times for words, they are shared out among the runs of speech by length, with pauses falling at
 * punctuation where they can.
 */
function estimateWords(segment: RecognizedSegment, window: Window): Word[] {
  const texts = splitWords(segment.text);
  const from = Math.max(0, Math.min(window.length - 1, atPause(window, segment.start)));
  const runs = runsOf(window.slice(from, Math.max(from + 1, atPause(window, segment.end))));
  const ends = shareOut(texts, runs);
  return runs.flatMap((run, index) =>
    wordsOfSegment({ ...run, text: texts.slice(ends[index - 1] ?? 0, ends[index]).join('') }),
  );
}

/** A model's time as a place in the window, moved into a pause if one is near. */
function atPause(window: Window, seconds: number): number {
  const at = framesIn(seconds + VAD_LAG_SECONDS);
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
    start: first * FRAME_SECONDS - VAD_LAG_SECONDS,
    end: end * FRAME_SECONDS - VAD_LAG_SECONDS,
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
