import type { Span } from '../../audio/format.ts';
import type { Settings } from '../../config/schema.ts';
import type { Word } from '../../session/words.ts';
import { EarshotError } from '../../support/errors.ts';

/** Providers get mono audio at this rate. */
export const SPEECH_RATE = 16_000;

export interface Piece {
  readonly samples: Float32Array;
  /** Undefined asks for detection. */
  readonly language?: string;
  /** For a model that cannot detect it. */
  readonly expectedLanguage?: string;
  /** With detection: say how likely each language is, where that costs extra. */
  readonly wantsProbabilities?: boolean;
  readonly prompt?: string;
  /** An earlier text of about this audio. It may make the pass quicker, and has no say in its result. */
  readonly draft?: readonly RecognizedSegment[];
  /** The samples that will probably be asked for next, so that work on them can begin. */
  readonly next?: Float32Array;
  /** The speech detector is sure, so the model's own doubt is no reason to write nothing. */
  readonly isSpeech?: boolean;
  readonly endsInSpeech?: boolean;
  readonly signal: AbortSignal;
}

export type RecognizedWord = Pick<Word, 'start' | 'end' | 'text' | 'probability' | 'focus'>;

export interface RecognizedSegment extends Span {
  readonly text: string;
  /** Only from a model that knows their times. */
  readonly words?: readonly RecognizedWord[];
}

/** By language code. */
export type LanguageProbabilities = Readonly<Record<string, number>>;

export interface Recognition {
  /** Times count from the start of the piece. A provider without times gives one segment for it all. */
  readonly segments: readonly RecognizedSegment[];
  /** Whisper's code: ISO 639-1 for most. */
  readonly language?: string;
  readonly languageProbabilities?: LanguageProbabilities;
  /** The model's own estimate that the piece holds no speech. */
  readonly noSpeechProbability?: number;
}

/** Tells the language of the whole piece, and then of each span of it. A `recognize` of the same samples is then quicker. */
type DetectLanguages = (piece: Piece, spans: readonly Span[]) => Promise<LanguageProbabilities[]>;

/** Turns audio into text, inside the speech worker. It tries once: the queue owns all retrying. */
export interface Provider {
  /** Whether passes over unfinished audio are free enough to run for live text. */
  readonly live: boolean;
  readonly maxPieceSeconds: number;
  /** Where a short piece is heard as well as a long one, and sooner: past this, a piece ends at the next long pause. */
  readonly enoughSeconds?: number;
  /** The longest live pass, where one cannot be aborted and would hold up the final text. */
  longestLiveSeconds?(): number;
  /** A quicker model for the live text, which is then this one's draft. Undefined until it has loaded. */
  drafter?(): Provider | undefined;
  /** Those that it can be told to use. */
  readonly languages: readonly string[];
  /** Resolves when a piece would be transcribed now. Sends no audio. */
  check(signal: AbortSignal): Promise<void>;
  recognize(piece: Piece): Promise<Recognition>;
  readonly detectLanguages?: DetectLanguages;
  close?(): unknown;
}

/** How a model's passes behave. */
export interface Abilities {
  /** A pass stops at once when it is aborted. */
  readonly aborts: boolean;
  /** A pass takes as long as one over this much audio, at least. */
  readonly paddedToSeconds: number;
}

/** A model that is loaded in this process. It makes one pass at a time. */
export interface LoadedModel {
  /** Empty when the model does not say. */
  readonly languages: readonly string[];
  readonly abilities: Abilities;
  recognize(piece: Piece): Promise<Recognition>;
  readonly detectLanguages?: DetectLanguages;
  close(): void | Promise<void>;
}

export type CreateProvider = (settings: Settings) => Provider | Promise<Provider>;

/**
 * - `offline`: may pass by itself (timeout, reset, 429, 5xx, no network). The queue waits and tries again.
 * - `setup`: needs the user (wrong key, missing model). The queue stops until a setting changes or `retry`.
 * - `take`: this audio was refused or cannot be read. The take fails and the queue goes on.
 * - `crash`: the worker died or hung. The take is tried a few more times.
 */
export type FailureKind = 'offline' | 'setup' | 'take' | 'crash';

export class ProviderError extends EarshotError {
  constructor(
    message: string,
    readonly kind: FailureKind,
    readonly retryAfterSeconds?: number,
  ) {
    super(message);
  }
}
