import * as z from 'zod/mini';
import type { Span } from '../audio/format.ts';
import type { Settings } from '../config/schema.ts';
import type { Take, Transcript } from '../session/types.ts';
import type { ErrorCode } from '../support/errors.ts';
import type { TakeText } from './events.ts';
import type { Reading } from './recall/frozen-view.ts';
import type { RecorderState, Status } from './status.ts';

const seconds = z.number().check(z.gte(0), z.lte(1e9));
const take = z.int().check(z.gte(1));
const line = z.string().check(z.maxLength(4096));
const mode = z.enum(['on', 'off', 'toggle']);
const maybe = z.optional;
const nothing = z.object({});

/** When the client's process began, in milliseconds since 1970. It puts a key's press and release in order. */
const issued_at = maybe(z.number());

/** A request is one line, `{"id": 1, "cmd": "grab", "seconds": 5}`. These are each command's fields. */
export const COMMANDS = {
  status: nothing,
  subscribe: z.object({ topics: z.array(z.enum(['events', 'view', 'levels', 'audio'])) }),
  /** `discard` moves the live session to the trash. Without `force` it is refused while audio is only in memory. */
  quit: z.object({ discard: maybe(z.boolean()), force: maybe(z.boolean()) }),

  toggle: z.object({ preroll: maybe(seconds), issued_at }),
  /** With `duration` the take ends by itself that long after the trigger. */
  start: z.object({ preroll: maybe(seconds), duration: maybe(seconds), issued_at }),
  stop: z.object({ wait: maybe(z.boolean()), issued_at }),
  /** A dictation, which may run beside a recording. `key` is a press or a repeat of a key that has no release. */
  talk: z.object({ action: z.enum(['start', 'stop', 'toggle', 'key']), wait: maybe(z.boolean()), issued_at }),
  /** Takes up the hotkeys that `setup` has just changed. */
  bind_keys: nothing,
  grab: z.object({ seconds: maybe(seconds), wait: maybe(z.boolean()) }),
  cancel: nothing,
  auto: z.object({ mode }),
  meeting: z.object({ mode }),
  pause: nothing,
  resume: nothing,
  /** Listens to the room and proposes thresholds. Changes nothing. */
  calibrate: z.object({ seconds: maybe(seconds.check(z.gte(0.5), z.lte(60))) }),

  /** The ring's levels, for drawing. */
  waveform: nothing,
  /** The text of the last seconds, by default of the ring. Nothing is stored. With `by`, the user is told who asked. */
  recall: z.object({ seconds: maybe(seconds), by: maybe(line) }),
  /** Freezes the ring and the long memory for this connection, until `rewind_close`, `pause` or the connection's end. */
  rewind: nothing,
  rewind_utterances: nothing,
  /** One step of reading these spans, in this order and each from its end. Ask again while some is unread. */
  rewind_read: z.object({
    spans: z.array(z.object({ start: seconds, end: seconds })).check(z.minLength(1), z.maxLength(8)),
  }),
  rewind_play: z.object({ start: seconds, end: seconds }),
  rewind_keep: z.object({ start: seconds, end: seconds }),
  rewind_close: nothing,

  /** Plays any audio file. A second `play` replaces the first, which is how to seek. */
  play: z.object({ file: line, offset: maybe(seconds) }),
  /** Pauses, or goes on. */
  toggle_playback: nothing,
  stop_playback: nothing,

  /** The live session. Saving again with another title renames the saved folder. */
  save: z.object({ title: maybe(line), to: maybe(line) }),
  rename: z.object({ title: line }),
  new: z.object({ discard: maybe(z.boolean()) }),
  /** Makes an earlier session, scratch or saved, the live one. */
  open: z.object({ dir: line }),
  takes: nothing,
  /** A corrected take needs `force`. */
  retranscribe: z.object({ take, force: maybe(z.boolean()) }),
  /** Queues all the takes of any session but the corrected ones. Their text goes to no output. */
  retranscribe_session: z.object({ dir: line }),
  /** Without `outputs`: those that failed or were skipped, or else all that are on. */
  redeliver: z.object({
    take,
    outputs: maybe(z.array(z.enum(['journal', 'clipboard', 'typing', 'daily_note', 'command']))),
  }),
  /** Waits a few seconds at most for the outputs of these takes. */
  outcomes: z.object({ takes: z.array(take) }),
  /** `base` is the text that was edited. A correction that has come since is kept beside the take. */
  edit: z.object({ take, text: z.string(), base: z.optional(z.string()) }),
  delete: z.object({ take }),
  /** Undoes the latest `delete` or `retranscribe`. */
  undo: nothing,
  /** Saved sessions, or the store, were changed by another process. With `backup.auto`, all are looked at now. */
  back_up: nothing,
  /** Requeues failed takes, and tries the provider and the backup now. */
  retry: nothing,
  /** Writes the live session's note: title, tags, summary and transcript. */
  note: nothing,

  settings: nothing,
  /** Applies at once. Also written to `config.json`, unless `persist` is false. `null` is the default. */
  set: z.object({ values: z.record(z.string(), z.unknown()), persist: maybe(z.boolean()) }),
  /** Tests the connection or the model now. */
  check_provider: nothing,
  /** Fetches and tries these in turn, in the background. The first that passes becomes `transcription.model`. */
  adopt_model: z.object({ names: z.array(line) }),

  /** This client is a terminal UI, and has the keyboard focus or not. */
  terminal: z.object({ focused: z.boolean() }),
  /** This client passes audio or events on to these others. */
  listeners: z.object({ names: z.array(line).check(z.maxLength(1000)) }),
};

export type Command = keyof typeof COMMANDS;
export type Arguments<Name extends Command> = z.infer<(typeof COMMANDS)[Name]>;

/** The state after the command, and the take that it concerned. With `wait`, the take's text too. */
export interface TakeReply extends Partial<Omit<TakeText, 'take'>> {
  readonly state: RecorderState;
  readonly take: number | null;
  /** All of them, where the audio was split. The text is then that of all. */
  readonly takes?: readonly number[];
}

/** Times are seconds on the timeline, as in `levels` events. */
export interface Waveform extends Span {
  readonly step_seconds: number;
  /** The loudest channel's RMS for each step from `start`. */
  readonly levels_db: readonly number[];
  /** What finished takes hold. */
  readonly kept: readonly Span[];
}

interface Results {
  status: Status;
  subscribe: Status;
  toggle: TakeReply;
  start: TakeReply;
  stop: TakeReply;
  talk: TakeReply;
  outcomes: { readonly problems: readonly string[] };
  grab: TakeReply;
  cancel: TakeReply;
  rewind_keep: TakeReply;
  pause: { readonly state: RecorderState };
  resume: { readonly state: RecorderState };
  auto: { readonly auto_record: boolean; readonly state: RecorderState };
  meeting: { readonly meeting: boolean };
  calibrate: {
    readonly noise_db: number;
    readonly begin_threshold_db: number;
    readonly end_threshold_db: number;
  };
  waveform: Waveform;
  rewind: Waveform;
  rewind_read: Reading;
  /** Times count from `started_at`. */
  recall: Pick<Transcript, 'text' | 'segments' | 'unclear' | 'language'> & {
    readonly started_at: string;
    readonly seconds: number;
  };
  rewind_utterances: { readonly utterances: readonly Span[] };
  /** `recording` is a take that is still in progress, and follows when it ends. */
  save: {
    readonly save_location: string;
    readonly recording?: number;
    readonly warnings?: readonly string[];
  };
  new: { readonly session_dir: string };
  open: { readonly session_dir: string };
  takes: { readonly session: string; readonly session_dir: string; readonly takes: readonly Take[] };
  retranscribe_session: {
    readonly session: string;
    readonly takes: readonly number[];
    readonly corrected: readonly number[];
  };
  undo: { readonly take: number };
  retry: { readonly requeued: number };
  note: { readonly note: string; readonly title: string; readonly problem?: string };
  settings: { readonly settings: Settings };
  set: { readonly settings: Settings };
  check_provider: Status['provider'];
}

export type Result<Name extends Command> = Name extends keyof Results ? Results[Name] : Record<string, never>;

export type Reply = { readonly id: number | string | null } & (
  | { readonly ok: true; readonly result: unknown }
  | { readonly ok: false; readonly error: { readonly code: ErrorCode; readonly message: string } }
);
