import type { AudioFormat, Span } from '../audio/format.ts';
import type { Settings } from '../config/schema.ts';
import type { TakeKind, Transcript } from '../session/types.ts';
import type { Machine } from './models/proposal.ts';

/** The most audio after a stop that is heard. */
export const OVERRUN_SECONDS = 0.5;

/** A transcribed take that shares audio with the job's. */
export interface EarlierTake {
  /** Where it starts, in seconds from the start of the job's take. Usually negative. */
  readonly offsetSeconds: number;
  readonly durationSeconds: number;
  readonly transcript: Transcript;
  readonly kind?: TakeKind;
  readonly speakers?: readonly string[];
}

/** Who gets the model first: text that someone waits for, then recall and long grabs, then new recordings, then the rest. */
export const PRIORITY = { awaited: 0, recall: 1, fresh: 2, background: 3 } as const;
export type Priority = (typeof PRIORITY)[keyof typeof PRIORITY];

export interface Job {
  /** Any audio file. The worker reads it by itself, so a slow worker loses nothing. */
  readonly file: string;
  /** Audio that is in memory only, in place of the file. */
  readonly audio?: { readonly format: AudioFormat; readonly pieces: readonly Float32Array[] };
  /** The file is a WAV that is still being written: see `grow` and `finish`. */
  readonly growing: boolean;
  /** Of a take. Undefined for any other file. */
  readonly kind?: TakeKind;
  /** By default `fresh`. */
  readonly priority?: Priority;
  /** The audio track to transcribe, counted from 1. By default, all. */
  readonly track?: number;
  /** `overrun` will be called, at last with `last`. */
  readonly overruns?: boolean;
  /** `transcription.provider` is the one to use. */
  readonly settings: Settings;
  /** What these hold is left out of `new_text`. */
  readonly earlier: readonly EarlierTake[];
  /** Transcribe the shared audio too, as when the user asks for a take again. */
  readonly afresh?: boolean;
  /** One label a channel. Each channel is then transcribed by itself. */
  readonly speakers?: readonly string[];
  /** The last checkpoint of a failed attempt. The pieces that it holds are not sent again. */
  readonly checkpoint?: unknown;
}

export interface JobListeners {
  /** The take's text so far, which may still change. */
  onPartial?(text: string): void;
  onProgress?(secondsDone: number, secondsInAll: number | undefined): void;
  /** Plain JSON, after each piece that a remote provider finished. */
  onCheckpoint?(checkpoint: unknown): void;
}

export interface RunningJob {
  /** This many frames are now in the file. */
  grow(frames: number): void;
  /** The take ends at this frame. Less than before when dead air was trimmed. */
  finish(frames: number): void;
  /** The audio that follows the take's end, in its format, to hear a broken word out. It is never stored. */
  overrun(samples: Float32Array, last: boolean): void;
  abort(): void;
  /** Rejects with a `ProviderError`, also after `abort`. */
  readonly result: Promise<Transcript>;
}

export interface ModelProgress {
  readonly step: 'downloading' | 'checking' | 'converting';
  readonly fraction: number;
}

/** The speech worker, seen from outside. It starts when needed and ends after a time unused. */
export interface Speech {
  /** Resolves when a job would run now: fetches the model or checks the service. Rejects with a `ProviderError`. */
  prepare(
    settings: Settings,
    signal: AbortSignal,
    onProgress?: (progress: ModelProgress) => void,
  ): Promise<void>;
  /** Jobs may run side by side. They share a model by their `priority`. */
  transcribe(job: Job, listeners?: JobListeners): RunningJob;
  /** Where there is speech in mono audio. Needs no model and answers promptly during a job. */
  findSpeech(mono: Float32Array, sampleRate: number): Promise<Span[]>;
  /** How quick this machine is, and how much memory is free. */
  measure(): Promise<Machine>;
  close(): Promise<void>;
}
