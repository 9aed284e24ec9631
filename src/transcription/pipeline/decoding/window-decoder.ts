import type { Span } from '../../../audio/format.ts';
import type { Settings } from '../../../config/schema.ts';
import { bare, groupsOf, middleOf, rewritten, type Word } from '../../../session/words.ts';
import { chineseScript, chineseWriter } from '../../language/chinese.ts';
import { chooseLanguage, isClear, type LanguagePrior, reviewLanguage } from '../../language/choice.ts';
import type { Recognition } from '../../providers/provider.ts';
import { confidenceOf, isFiller, isSparse, withoutHallucinations } from '../../text/hallucinations.ts';
import { holdsSpeech, spanOf, speechSeconds } from '../detection/frames.ts';
import { faintnessIn } from '../windowing/leveller.ts';
import { halves, type Window, withoutNoises } from '../windowing/window.ts';
import { uncovered } from './coverage.ts';
import { type Monolingual, splitByLanguage } from './language-split.ts';
import { type Context, promptFor, scriptPrompt } from './prompt.ts';
import type { Recognizer } from './recognizer.ts';
import { coveredBy, placeWords } from './word-times.ts';

/** Each stretch of a window's speech has words, or is unclear. Times are on the take's clock. */
export interface Decoded {
  readonly words: Word[];
  readonly unclear: Span[];
  /** The languages that were heard with confidence. */
  readonly languages: string[];
}

/** How often a gap within a gap is heard again. */
const MOST_ROUNDS = 2;
/** A gap heard by itself draws stock phrases. Its words need one confidence, or the other if it may be a noise. */
const [PLAUSIBLE, SURE] = [0.3, 0.65];
const MAY_BE_NOISE = 0.4;
/** Less speech than this tells little, by its pace or of its language. */
const LONG_SECONDS = 3;
/** A service is paid by the request, and its times are rough. */
const LEAST_RESENT_SECONDS = 1.5;

/** Turns one window into words. Speech that the text does not cover is heard again by itself. */
export class WindowDecoder {
  private readonly decoded: Decoded = { words: [], unclear: [], languages: [] };
  private isFaint: (span: Span) => boolean = () => false;

  constructor(
    private readonly recognizer: Recognizer,
    private readonly settings: Settings,
    private readonly prior: LanguagePrior,
  ) {}

  async decode(window: Window, context: Context): Promise<Decoded> {
    this.isFaint = faintnessIn(window);
    await this.cover(withoutNoises(window), context, 0);
    return this.decoded;
  }

  private async cover(whole: Window, context: Context | undefined, round: number): Promise<void> {
    for await (const part of splitByLanguage(whole, this.recognizer, this.priorNow())) {
      for (const gap of await this.pass(part, this.decoded.words.length > 0 ? undefined : context, round)) {
        if (this.mayHearAgain(gap, round)) await this.cover(gap, undefined, round + 1);
        else this.decoded.unclear.push(spanOf(gap));
      }
    }
  }

  /** Writes down what one pass over a window gives. The result is the speech that is still to be heard. */
  private async pass(part: Monolingual, context: Context | undefined, round: number): Promise<Window[]> {
    const { window } = part;
    const { words, languages, unclear } = this.decoded;
    const seconds = speechSeconds(window);
    const [heard, prompt] = await this.recognize(part, context, round);
    const detected = part.detected ?? heard.languageProbabilities;
    if (heard.language && (detected ? isClear(detected, heard.language, seconds) : seconds >= LONG_SECONDS))
      languages.unshift(heard.language);
    const own = withoutFaintGuesses(await this.wordsOf(heard, window, prompt), this.isFaint);
    // A model leaves "um" out on purpose.
    if (round > 0 && own.length > 0 && own.every(({ text }) => isFiller(text)) && seconds < LONG_SECONDS)
      return [];
    const gaps = uncovered(window, coveredBy(own, heard, window));
    const parts = halves(window).filter((half) => holdsSpeech(half));
    const mayHalve =
      this.recognizer.provider.live &&
      parts.length > 1 &&
      parts.every((half) => this.mayHearAgain(half, round));
    if (mayHalve && isStretched(own, seconds - speechSeconds(gaps.flat()))) return parts;
    if (own.length > 0 && !(round > 0 && isDoubtful(own, heard, seconds))) {
      const next = words.findIndex((word) => middleOf(word) > middleOf(spanOf(window)));
      words.splice(next < 0 ? words.length : next, 0, ...(round > 0 ? withoutNeighbours(own, words) : own));
      return gaps;
    }
    // The same audio would give the same answer, unless the prompt was at fault.
    if (round === 0 && prompt && prompt !== scriptPrompt(this.settings, heard.language)) return [window];
    if (parts.length === 0) unclear.push(spanOf(window));
    return parts;
  }

  private mayHearAgain(gap: Window, round: number): boolean {
    const seconds = speechSeconds(gap);
    if (!this.recognizer.provider.live) return round < MOST_ROUNDS && seconds >= LEAST_RESENT_SECONDS;
    return round < (seconds < LONG_SECONDS ? MOST_ROUNDS : 2 * MOST_ROUNDS);
  }

  /** A gap gets no prompt, which may be what made the model skip it. */
  private async recognize(
    { window, detected }: Monolingual,
    context: Context | undefined,
    round: number,
  ): Promise<[Recognition, string | undefined]> {
    const prior = this.priorNow();
    const seconds = speechSeconds(window);
    const ask = async (language: string | undefined): Promise<[Recognition, string | undefined]> => {
      const wantsStyle = this.recognizer.provider.live && seconds >= 2 * LONG_SECONDS;
      const prompt =
        round > 0
          ? scriptPrompt(this.settings, language)
          : promptFor(this.settings, language, context, { wantsStyle });
      const heard = await this.recognizer.recognize(window, {
        language,
        expectedLanguage: reviewLanguage('', 0, prior) || undefined,
        prompt,
        wantsProbabilities: prior.spoken.length > 1,
      });
      return [{ ...heard, language: language ?? heard.language }, prompt];
    };
    if (prior.spoken.length === 1) return ask(prior.spoken[0]);
    if (detected) return ask(chooseLanguage(detected, seconds, prior));
    const first = await ask(undefined);
    const { language, languageProbabilities, segments } = first[0];
    if (!language || segments.length === 0) return first;
    const chosen = languageProbabilities
      ? chooseLanguage(languageProbabilities, seconds, prior)
      : reviewLanguage(language, seconds, prior);
    return chosen === language || !this.recognizer.provider.languages.includes(chosen) ? first : ask(chosen);
  }

  private async wordsOf(
    { segments, language }: Recognition,
    window: Window,
    prompt: string | undefined,
  ): Promise<Word[]> {
    const placed = placeWords(segments, window).map((word) => ({ ...word, language }));
    const audio = {
      speechSeconds: speechSeconds(window),
      prompt,
      isOneUtterance: halves(window).length === 0,
    };
    const words = withoutHallucinations(placed, audio);
    return language === 'zh' ? rewritten(words, await chineseWriter(chineseScript(this.settings))) : words;
  }

  /** What this window has shown so far counts as recent, also where it was not clear. */
  private priorNow(): LanguagePrior {
    const own = this.decoded.words.flatMap(({ language }) => language ?? []).reverse();
    return { ...this.prior, recent: [...new Set([...own, ...this.prior.recent])] };
  }
}

/** Whether too few words are spread over too much speech, which hides what was skipped between them. */
function isStretched(words: readonly Word[], seconds: number): boolean {
  const isSure = words[0]?.aligned && confidenceOf(words) >= SURE;
  return seconds >= LONG_SECONDS && !isSure && isSparse(words, seconds);
}

function isDoubtful(
  words: readonly Word[],
  { noSpeechProbability = 0 }: Recognition,
  seconds: number,
): boolean {
  return (
    confidenceOf(words) <
    (noSpeechProbability > MAY_BE_NOISE && seconds < 2 * LONG_SECONDS ? SURE : PLAUSIBLE)
  );
}

/** Far in the background a model makes up fluent sentences, so only those that it is sure of stay. */
function withoutFaintGuesses(words: readonly Word[], isFaint: (span: Span) => boolean): Word[] {
  return groupsOf(words).flatMap((group) => {
    const faint = group.filter(isFaint);
    return faint.length > group.length / 2 && confidenceOf(faint) < SURE ? [] : group;
  });
}

/** A gap's audio may begin or end in a word that has been written already. */
function withoutNeighbours(fresh: readonly Word[], written: readonly Word[]): Word[] {
  const isWritten = (word: Word) =>
    written.some(
      (other) =>
        bare(other.text) === bare(word.text) && other.start < word.end + 0.3 && word.start < other.end + 0.3,
    );
  const [first, last] = [
    fresh.findIndex((word) => !isWritten(word)),
    fresh.findLastIndex((word) => !isWritten(word)),
  ];
  return first < 0 ? [] : fresh.slice(first, last + 1);
}
