import type { Settings } from '../../config/schema.ts';
import type { Segment } from '../../session/types.ts';
import { EarshotError } from '../../support/errors.ts';

/** Providers get mono audio at this rate. */
export const SPEECH_RATE = 16_000;

export interface Piece {
  readonly samples: Float32Array;
  /** Undefined asks for detection. */
  readonly language?: string;
  readonly prompt?: string;
  readonly endsInSpeech?: boolean;
  readonly signal: AbortSignal;
}

export interface Recognition {
  /** Times count from the start of the piece. A provider without times gives one segment for it all. */
  readonly segments: readonly Segment[];
  /** An ISO 639-1 code. */
  readonly language?: string;
  /** The last words of the text, if the model was unsure of them. */
  readonly guessed?: string;
}

/** Turns audio into text, inside the speech worker. It tries once: the queue owns all retrying. */
export interface Provider {
  /** Whether passes over unfinished audio are free enough to run for live text. */
  readonly live: boolean;
  readonly maxPieceSeconds: number;
  /** Resolves when a piece would be transcribed now. Sends no audio. */
  check(signal: AbortSignal): Promise<void>;
  recognize(piece: Piece): Promise<Recognition>;
  close?(): void;
}

/** A model that is loaded in this process. It makes one pass at a time. */
export interface LoadedModel {
  /** Empty when the model does not say. */
  readonly languages: readonly string[];
  recognize(piece: Piece): Promise<Recognition>;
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
