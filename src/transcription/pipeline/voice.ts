import type { Recognition } from '../providers/provider.ts';
import type { Job } from '../speech.ts';
import { withoutGuess } from '../text/invented.ts';
import { userRules } from '../text/rules.ts';
import { joinTexts, middleOf, segmentsOf, type Word } from '../text/words.ts';
import { Detector } from './detector.ts';
import { type Covered, coveredBy } from './earlier.ts';
import { FRAME_SECONDS, framesIn } from './frames.ts';
import type { Context } from './listener.ts';
import { type Merged, merge } from './merge.ts';
import { Packer } from './packer.ts';
import { timeWords } from './timing.ts';
import { Unheard } from './unheard.ts';
import { breaksOff, speechSeconds, type Window } from './window.ts';

const CONTEXT_WORDS = 24;
/** With the detector's lag. */
const BREATH_SECONDS = 0.45;
/** Detection is trusted from this much speech on. A shorter window follows the one before it. */
const SURE_LANGUAGE_SECONDS = 6;
/** In windows. Detecting costs a tenth of a pass. */
const DETECT_EVERY = 4;

/** One channel of a job, or the mix of all: its audio on the way to windows, and its words so far. */
export class Voice {
  readonly packer: Packer;
  language: string | undefined;
  private readonly detector = new Detector();
  private readonly covered: Covered[];
  private readonly unheard: Unheard;
  private readonly rules: (text: string) => string;
  private words: Word[] = [];
  private draft: Word[] = [];
  /** For how many more windows `language` stands. */
  private trustedFor = 0;
  private ended = false;

  constructor(
    private readonly job: Job,
    readonly speaker: string | undefined,
    windowSeconds: number,
  ) {
    const isFirst = speaker === job.speakers?.[0];
    this.covered = coveredBy(job.earlier, (other) => !speaker || other === speaker || (!other && isFirst));
    this.packer = new Packer(windowSeconds);
    this.unheard = new Unheard(job.afresh ? [] : this.covered, (frame) => this.packer.push(frame));
    this.rules = userRules(job.settings);
  }

  push(samples: Float32Array, last: boolean): void {
    for (const frame of this.detector.push(samples, last)) this.unheard.push(frame);
  }

  /** The take is `seconds` long, which is less than was pushed when its dead air was trimmed. */
  end(seconds: number): void {
    this.ended = true;
    this.unheard.release();
    this.packer.close(framesIn(seconds) + 1);
  }

  contextFor(window: Window): Context {
    const start = (window[0]?.index ?? 0) * FRAME_SECONDS;
    // A prompt that holds words of the window makes the model skip them.
    const hearsAgain = this.covered.some(
      ({ end }) => this.unheard.seams.has(end) && start < end && end - start < 5,
    );
    const old = this.job.afresh || hearsAgain ? [] : this.covered.flatMap(({ words }) => words);
    const said = this.words.length > 0 ? this.words : old.filter((word) => middleOf(word) < start + 0.5);
    const text = joinTexts(segmentsOf(said.slice(-CONTEXT_WORDS)).map((segment) => segment.text));
    // The model ends most windows with a full stop. After a mere breath, it is left to decide again.
    const resumes = (window.find(({ speech }) => speech)?.index ?? 0) * FRAME_SECONDS;
    const before = resumes - (said.at(-1)?.end ?? 0) < BREATH_SECONDS ? text.replace(/\.+$/, '') : text;
    const setting = this.job.settings['transcription.language'].toLowerCase().split(/[-_]/)[0];
    const known =
      this.trustedFor > 0 || speechSeconds(window) < SURE_LANGUAGE_SECONDS ? this.language : undefined;
    return { before, language: setting && setting !== 'auto' ? setting : known };
  }

  /** Takes what was heard in a window. The words of an open one are a draft, which the next replaces. */
  accept(window: Window, heard: Recognition, { closed }: { closed: boolean }): void {
    const words = heard.segments.flatMap((one) => timeWords({ ...one, text: this.rules(one.text) }, window));
    this.draft = closed
      ? this.draft.filter((word) => middleOf(word) > (words.at(-1)?.end ?? 0) + 0.2)
      : words;
    if (!closed) return;
    const isCutOff = this.ended && this.packer.closed.length === 0 && breaksOff(window);
    this.words = continued(this.words, isCutOff ? withoutGuess(words, heard.guessed) : words);
    if (words.length === 0) return;
    this.language = heard.language ?? this.language;
    if (speechSeconds(window) >= SURE_LANGUAGE_SECONDS)
      this.trustedFor = (this.trustedFor || DETECT_EVERY) - 1;
  }

  /** Everything within the first `seconds`. */
  text(seconds: number, { final }: { final: boolean }): Merged {
    const { afresh } = this.job;
    const fresh = final ? this.words : continued(this.words, this.draft);
    const covered = this.covered.map((stretch) => unbounded(stretch, seconds));
    const edges = covered.flatMap(({ start, end }) => [start, end]).filter(Number.isFinite);
    const { all, added } = merge(fresh, covered, afresh ? new Set(edges) : this.unheard.seams);
    const own = new Set(fresh.map(({ start }) => start));
    const inside = (word: Word) => (middleOf(word) >= 0 || own.has(word.start)) && word.start < seconds;
    const clipped = (word: Word) => ({ ...word, end: Math.min(word.end, seconds) });
    return { all: (afresh ? fresh : all).filter(inside).map(clipped), added: added.filter(inside) };
  }

  close(): void {
    this.detector.close();
  }
}

/** An edge at or past an end of the take is no cut. */
function unbounded({ start, end, words }: Covered, seconds: number): Covered {
  return {
    start: start < FRAME_SECONDS ? Number.NEGATIVE_INFINITY : start,
    end: end > seconds - FRAME_SECONDS ? Number.POSITIVE_INFINITY : end,
    words,
  };
}

/** A window that begins in lower case goes on with a sentence, so the full stop before it goes. */
function continued(words: readonly Word[], next: readonly Word[]): Word[] {
  const last = words.at(-1);
  if (!last || !/^\s*\p{Ll}/u.test(next[0]?.text ?? '')) return [...words, ...next];
  return [...words.slice(0, -1), { ...last, text: last.text.replace(/\.+$/, '') }, ...next];
}
