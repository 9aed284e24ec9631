import type { Span } from '../../../audio/format.ts';
import type { LanguageProbabilities, Piece, Provider, Recognition } from '../../providers/provider.ts';
import { isClearSpeech } from '../detection/frames.ts';
import { levelled } from '../windowing/leveller.ts';
import { keyOf, type Window } from '../windowing/window.ts';

export type Request = Pick<Piece, 'language' | 'prompt' | 'wantsProbabilities'>;

/** What a provider has answered, by window and request. It is plain JSON. */
export type Answers = Record<string, Recognition | LanguageProbabilities[]>;

/**
 * Has the provider hear windows of one channel. It is not asked the same twice: that spares a live pass the gaps
 * that the pass before has filled, and a second attempt the uploads of the first.
 */
export class Recognizer {
  private readonly audio = new WeakMap<Window, Float32Array>();

  constructor(
    readonly provider: Provider,
    private readonly answers: Answers,
    private readonly onAnswer: () => void,
    private readonly signal: AbortSignal,
  ) {}

  recognize(window: Window, request: Request): Promise<Recognition> {
    const key = [keyOf(window), request.language, request.prompt?.length].join(' ');
    return this.once(key, () => this.provider.recognize({ ...this.pieceOf(window), ...request }));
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
    const samples = this.audio.get(window) ?? levelled(window);
    this.audio.set(window, samples);
    return {
      samples,
      signal: this.signal,
      isSpeech: isClearSpeech(window),
      endsInSpeech: window.at(-1)?.speech,
    };
  }
}
