import type { Span } from '../audio/format.ts';

export const FORMAT_VERSION = 1;

export interface TimedWord extends Span {
  /** With the space before it and the punctuation after it. */
  readonly text: string;
}

/** Timed text. Times are seconds from the start of the take. */
export interface Segment extends Span {
  readonly text: string;
  readonly speaker?: string;
  readonly language?: string;
  /** Joined, they are `text`. Only from a model that knows their times. */
  readonly words?: readonly TimedWord[];
}

/** Speech that gave no text. */
export interface Unclear extends Span {
  readonly speaker?: string;
}

/** `transcriptions/NNN.json`. */
export interface Transcript {
  /** Of its take. */
  readonly id?: string;
  /** The whole take. With speakers, one turn a line: `[You] Hello.` */
  readonly text: string;
  /** The part that no earlier take of the session holds. */
  readonly new_text: string;
  readonly segments: readonly Segment[];
  /** The one most spoken. */
  readonly language?: string;
  readonly provider?: string;
  readonly unclear?: readonly Unclear[];
  /** The stop fell inside a word, and the text holds what was said until this long after it. */
  readonly overrun_seconds?: number;
  /** Of a file with several audio tracks: those that were tried, counted from 1, and what each held. */
  readonly tracks?: readonly { readonly track: number; readonly holds: 'speech' | 'no speech' | 'a copy' }[];
  /** The user rewrote `text`. */
  readonly edited?: boolean;
}

/** `recorded` has no text and waits for none. `queued` is the queue on disk. */
export type TakeStatus = 'recording' | 'recorded' | 'queued' | 'done' | 'failed';

export type TakeKind = 'manual' | 'auto' | 'dictation' | 'grab' | 'rewind' | 'import';

/** `sending` is written before the attempt, so that after a crash it means "perhaps". */
export interface DeliveryRecord {
  readonly state: 'due' | 'sending' | 'sent' | 'skipped' | 'failed';
  readonly reason?: string;
}

/** A version vector: how often each writer has changed something. */
export type Revision = Readonly<Record<string, number>>;

/** The key of a take's folder, where that is not its session's. It is never stored. */
export const ELSEWHERE = Symbol('elsewhere');

/** A row of `recordings` in `session.json`. */
export interface Take {
  /** Its label, and the stem of its files. It counts from 1, and may differ between the copies of a session. */
  readonly take: number;
  /** Unique across machines. Older takes have none: see `idOf`. */
  readonly id?: string;
  readonly revision?: Revision;
  /** The one that records, transcribes and delivers it. */
  readonly machine?: string;
  readonly [ELSEWHERE]?: string;
  /** By `sessions.keep_audio_days`. */
  readonly audio_removed?: boolean;
  /** The text is the user's. */
  readonly edited?: boolean;
  /** When it got its text. */
  readonly text_at?: string;
  /** In `recordings/`. */
  readonly filename: string;
  /** When the first frame was captured. */
  readonly timestamp: string;
  readonly duration_seconds: number;
  readonly channels: number;
  readonly samplerate: number;
  readonly kind: TakeKind;
  readonly status: TakeStatus;
  readonly error?: string;
  /** Where the take begins, in frames. Takes with one `id` share a timeline and may overlap. */
  readonly timeline?: { readonly id: string; readonly start: number };
  /** Places where the input was lost: seconds into the take, and how long the clock ran on. */
  readonly gaps?: readonly { readonly at_seconds: number; readonly lost_seconds: number }[];
  /** One label a channel, when the channels are different people. */
  readonly speakers?: readonly string[];
  readonly clipped?: boolean;
  /** How much of the take came before its trigger. */
  readonly preroll_seconds?: number;
  /** Copies from the transcript, so that one file is enough to list and search a session. */
  readonly text?: string;
  readonly new_text?: string;
  readonly unclear?: readonly Unclear[];
  /** What goes to outputs that append, where that is not `new_text`: another take has sent them some, or not yet. */
  readonly output_text?: string;
  /** What `transcription.filter_command` made of that. */
  readonly filtered_text?: string;
  /** The id of the take before it, when a roll-over or another microphone split one recording. */
  readonly continues?: string;
  /** While it is queued: its text is to go to no output. */
  readonly silent?: boolean;
  /** By output name. */
  readonly deliveries?: Readonly<Record<string, DeliveryRecord>>;
}

/** `session.json`. */
export interface SessionData {
  readonly format_version: number;
  readonly session_id: string;
  readonly created_at: string;
  readonly title: string | null;
  readonly saved: boolean;
  /** The folder of the saved copy. */
  readonly save_location: string | null;
  readonly recordings: readonly Take[];
  /** Each take's `new_text`, without the empty ones. */
  readonly transcriptions: readonly string[];
  /** The id of the session that was live before it, whose last takes its first may overlap. */
  readonly follows?: string;
  /** The numbers of deleted takes, which are not used again. */
  readonly deleted_takes?: readonly number[];
  /** The revision at which each was deleted, by id. */
  readonly tombstones?: Readonly<Record<string, Revision>>;
  readonly title_revision?: Revision;
  /** When it was last live, or was restored. */
  readonly used_at?: string;
}
