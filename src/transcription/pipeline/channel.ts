import type { Span } from '../../audio/format.ts';
import { middleOf, rewritten, textOfWords, type Word } from '../../session/words.ts';
import type { Job } from '../speech.ts';
import { withoutGuessedEnd } from '../text/hallucinations.ts';
import type { TextRules } from '../text/rules.ts';
import type { Context } from './decoding/prompt.ts';
import type { Decoded } from './decoding/window-decoder.ts';
import { framesIn, spanOf } from './detection/frames.ts';
import type { Silero } from './detection/silero.ts';
import { Vad } from './detection/vad.ts';
import { type Merged, merge } from './joining/merge.ts';
import { edgesOf, type Overlap, overlapsOf, unbounded } from './joining/overlap.ts';
import { continued, segmented, withoutFullStop } from './joining/sentences.ts';
import { OverlapFilter } from './windowing/overlap-filter.ts';
import { Packer } from './windowing/packer.ts';
import { breaksOff, startOf, type Window } from './windowing/window.ts';

export interface ChannelText extends Merged {
  readonly unclear: Span[];
  /** How far past the take's end its last word runs. */
  readonly overrunSeconds: number;
}

interface ChannelParts {
  readonly silero: Silero;
  readonly rules: TextRules;
  readonly windowSeconds: number;
  readonly enoughSeconds?: number;
}

const CONTEXT_WORDS = 24;
const BREATH_SECONDS = 0.35;
/** A word of which less than this lies before a stop begins after it. */
const EARLY_SECONDS = 0.05;
/** Less than this of speech that a take breaks off is not worth a report. */
const LEAST_UNCLEAR_SECONDS = 0.2;

/** One speaker's channel of a job, or the mix of all: its audio on the way to windows, and its words so far. */
export class Channel {
  readonly packer: Packer;
  private readonly vad: Vad;
  private readonly overlaps: Overlap[];
  private readonly filter: OverlapFilter;
  private readonly rules: TextRules;
  private words: Word[] = [];
  /** The words of the open window, which the next pass replaces. */
  private provisional: Word[] = [];
  private readonly unclear: Span[] = [];
  /** Where the take ends, and where the audio does. */
  private ending: { readonly stop: number; readonly heard: number } | undefined;

  constructor(
    private readonly job: Job,
    readonly speaker: string | undefined,
    { silero, rules, windowSeconds, enoughSeconds }: ChannelParts,
  ) {
    this.vad = new Vad(silero);
    this.overlaps = overlapsOf(job.earlier, job, speaker);
    this.packer = new Packer(windowSeconds, enoughSeconds);
    this.filter = new OverlapFilter(job.afresh ? [] : this.overlaps, (frame) => this.packer.push(frame));
    this.rules = rules;
  }

  /** Whether the audio so far ends in the middle of a word. */
  get isInWord(): boolean {
    return this.vad.isInWord;
  }

  push(samples: Float32Array, last: boolean): void {
    for (const frame of this.vad.push(samples, last)) this.filter.push(frame);
  }

  /** The take is `stop` seconds long. Audio counts up to `heard`, which is later when a word was heard out. */
  end(stop: number, heard = stop): void {
    this.ending = { stop, heard };
    this.filter.release();
    this.packer.close(framesIn(heard) + 1);
  }

  contextFor(window: Window): Context {
    const start = startOf(window);
    // A prompt that holds words of the window makes the model skip them.
    const old = this.job.afresh ? [] : this.overlaps.flatMap(({ words }) => words);
    const hearsAgain = this.overlaps.some(
      ({ end }) => this.filter.seams.has(end) && start < end && end - start < 5,
    );
    const isBefore = (word: Word) =>
      hearsAgain ? word.aligned && word.end <= start + 0.1 : middleOf(word) < start + 0.5;
    const said = this.words.length > 0 ? this.words : old.filter(isBefore);
    const text = textOfWords(said.slice(-CONTEXT_WORDS));
    // The model ends most windows with a full stop. After a mere breath, it is left to decide again.
    const resumes = spanOf(window).start - (said.at(-1)?.end ?? 0) < BREATH_SECONDS;
    return { text: resumes ? text.replace(/\.+$/, '') : text, language: said.at(-1)?.language };
  }

  /** Takes what was heard in a window. */
  accept(window: Window, decoded: Decoded, { closed }: { closed: boolean }): void {
    const isLast = closed && this.packer.closed.length === 0;
    const whole = breaksOff(window) ? this.upToTheBreak(decoded.words, isLast) : decoded.words;
    const words = segmented(rewritten(whole, this.rules));
    this.provisional = closed
      ? this.provisional.filter((word) => middleOf(word) > (words.at(-1)?.end ?? 0) + 0.2)
      : [...this.provisional.filter((word) => middleOf(word) < startOf(window)), ...words];
    if (!closed) return;
    this.words = continued(this.words, words);
    this.unclear.push(...decoded.unclear);
  }

  /** Everything within the first `seconds`. */
  text(seconds: number, { final }: { final: boolean }): ChannelText {
    const { afresh } = this.job;
    const heard = this.ending?.heard ?? seconds;
    const fresh = final ? this.words : continued(this.words, this.provisional);
    const overlaps = this.overlaps.map((stretch) => unbounded(stretch, seconds));
    const { all, added } = merge(fresh, overlaps, afresh ? edgesOf(overlaps) : this.filter.seams);
    const own = new Set(fresh.map(({ start }) => start));
    const inside = (word: Word) =>
      own.has(word.start) ? word.start < heard : middleOf(word) >= 0 && word.start < seconds;
    const clipped = <Timed extends Span>(timed: Timed) => ({
      ...timed,
      start: Math.min(timed.start, seconds),
      end: Math.min(timed.end, seconds),
    });
    const words = (afresh ? fresh : all).filter(inside);
    const hasText = ({ start, end }: Span) =>
      words.some((word) => middleOf(word) > start && middleOf(word) < end);
    return {
      all: words.map(clipped),
      added: added.filter(inside),
      unclear: this.unclear
        .map(clipped)
        .filter((span) => span.start < seconds && !hasText(span))
        .sort((a, b) => a.start - b.start),
      overrunSeconds: Math.max(0, Math.min(heard, words.at(-1)?.end ?? 0) - seconds),
    };
  }

  /** The words of a window that ends inside speech. */
  private upToTheBreak(words: readonly Word[], isLast: boolean): readonly Word[] {
    if (!this.ending || !isLast) return withoutFullStop(words);
    const { stop, heard } = this.ending;
    // What began after the stop was only heard to finish the word before it.
    const after = words.findIndex(
      ({ start, aligned }) => aligned && heard > stop && start > stop - EARLY_SECONDS,
    );
    if (after >= 0) return words.slice(0, after);
    const kept = heard > stop ? words : withoutGuessedEnd(words);
    const start = words[kept.length]?.start ?? stop;
    if (stop - start >= LEAST_UNCLEAR_SECONDS) this.unclear.push({ start, end: stop });
    return withoutFullStop(kept);
  }
}
