import type { Span } from '../../../audio/format.ts';
import type {
  LanguageProbabilities,
  Piece,
  Provider,
  Recognition,
  RecognizedSegment,
} from '../../providers/provider.ts';
import { isClearSpeech } from '../detection/frames.ts';
import { levelled } from '../windowing/leveller.ts';
import { keyOf, type Window } from '../windowing/window.ts';

export type Request = Pick<Piece, 'language' | 'expectedLanguage' | 'prompt' | 'wantsProbabilities'>;

/** What may make a provider quicker. `next` is asked late, since the window may still be on its way. */
interface Hints extends Pick<Piece, 'draft'> {
  next?(): Window | undefined;
}

/** What a provider has answered, by window and request. It is plain JSON. */
export type Answers = Record<string, Recognition | LanguageProbabilities[]>;

/**
 * Has the provider hear windows of one channel. It is not asked the same twice: that spares a live pass the gaps
 * that the pass before has filled, and a second attempt the uploads of the first.
 */
export class Recognizer {
  /** All that it has been given as text, in order: the draft of a later pass. */
  readonly heard: RecognizedSegment[] = [];

  constructor(
    readonly provider: Provider,
    private readonly answers: Answers,
    private readonly onAnswer: () => void,
    private readonly signal: AbortSignal,
    private readonly hints: Hints = {},
  ) {}

  async recognize(window: Window, request: Request): Promise<Recognition> {
    const key = [keyOf(window), request.language, request.prompt?.length].join(' ');
    const answer = await this.once(key, () =>
      this.provider.recognize({ ...this.pieceOf(window), ...request }),
    );
    this.heard.push(...answer.segments);
    return answer;
  }

  /** Of the whole window, then of each span. Undefined when the provider cannot tell without transcribing. */
  async detectLanguages(
    window: Window,
    spans: readonly Span[],
  ): Promise<LanguageProbabilities[] | undefined> {
    const detect = this.provider.detectLanguages;
    return (
      detect &&
      this.once(`${keyOf(window)} languages ${spans.length}`, () => detect(this.pieceOf(window), spans))
    );
  }

  private async once<Answer extends Answers[string]>(
    key: string,
    ask: () => Promise<Answer>,
  ): Promise<Answer> {
    if (!this.answers[key]) {
      this.answers[key] = await ask();
      this.onAnswer();
    }
    return this.answers[key] as Answer;
  }

  private pieceOf(window: Window): Piece {
    const next = this.hints.next?.();
    return {
      samples: samplesOf(window),
      next: next && samplesOf(next),
      draft: this.hints.draft,
      signal: this.signal,
      isSpeech: isClearSpeech(window),
      endsInSpeech: window.at(-1)?.speech,
    };
  }
}

const audio = new WeakMap<Window, Float32Array>();

function samplesOf(window: Window): Float32Array {
  const samples = audio.get(window) ?? levelled(window);
  audio.set(window, samples);
  return samples;
}
