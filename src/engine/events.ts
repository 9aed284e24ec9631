import type { ChannelLevel } from '../audio/levels.ts';
import type { Settings } from '../config/schema.ts';
import type { OutputName } from '../output/output.ts';
import type { DeliveryRecord, Take, Unclear } from '../session/types.ts';
import type { Notice, RecorderState, Status } from './status.ts';

export interface TakeText {
  readonly take: number;
  readonly audio: string;
  readonly text: string;
  readonly new_text: string;
  /** Speech that gave no text, if there was any. */
  readonly unclear?: readonly Unclear[];
  /** In a reply: what the filter made of `text`. */
  readonly filtered_text?: string;
}

export type { ChannelLevel };

/** Queued takes of earlier sessions have events too, so each names its session by id. */
interface OfTake {
  readonly session: string;
  readonly take: number;
}

/** What every subscriber gets. */
interface PublicEvents {
  state: { readonly state: RecorderState };
  take_started: OfTake & { readonly audio: string; readonly kind: Take['kind'] };
  take_saved: OfTake & { readonly audio: string; readonly duration_seconds: number };
  take_dropped: OfTake & { readonly reason: string };
  partial: OfTake & { readonly text: string };
  progress: OfTake & { readonly fraction: number };
  /** `silent` when a whole session is transcribed again. */
  transcript: OfTake & TakeText & Pick<Take, 'silent'>;
  transcript_failed: OfTake & { readonly error: string };
  delivered: OfTake & DeliveryRecord & { readonly output: OutputName; readonly ok: boolean };
  playback: {
    readonly state: 'started' | 'paused' | 'ended';
    readonly file: string | null;
    readonly seconds: number;
    /** Why it ended, if it could not be played. */
    readonly error?: string;
  };
  /** Another program, such as an assistant, has been given the text of the last seconds. */
  recalled: { readonly by: string; readonly seconds: number };
  notice: Notice;
}

/** Sent to those who subscribe to the topic `view`. */
interface ViewEvents {
  /** Whenever anything changes but the figures that `levels` carries. */
  status: { readonly status: Status };
  settings: { readonly settings: Settings };
  /** A take of the live session is new or changed. */
  take_changed: { readonly record: Take };
  take_removed: { readonly take: number };
  /** Another session is live now. */
  session_changed: { readonly session: string };
  /** The engine was told to quit. The connection closes when it has. */
  ending: Record<never, never>;
  /** Set the terminal's clipboard. Only clients that called `terminal` get it. */
  clipboard: { readonly text: string };
}

/** Each of these is a topic of its own. */
interface StreamEvents {
  /** One a block of audio, and at most 25 a second. */
  levels: {
    readonly channels: readonly ChannelLevel[];
    /** The end of the ring, in seconds on the timeline. */
    readonly position_seconds: number;
    readonly buffered_seconds: number;
    readonly reach_seconds: number;
    readonly take_seconds: number | null;
    readonly countdown_seconds: number | null;
  };
  /** Live audio: interleaved little-endian floats, in base64. */
  audio: { readonly sample_rate: number; readonly channels: number; readonly samples: string };
}

export type EventBodies = PublicEvents & ViewEvents & StreamEvents;
export type EventType = keyof EventBodies;
export type EventOf<Type extends EventType> = {
  readonly type: Type;
  readonly at: string;
} & EventBodies[Type];
export type EngineEvent = { [Type in EventType]: EventOf<Type> }[EventType];
export type Topic = 'events' | 'view' | 'levels' | 'audio';

export const TOPIC_OF: Readonly<Partial<Record<EventType, Topic>>> = {
  status: 'view',
  settings: 'view',
  take_changed: 'view',
  take_removed: 'view',
  session_changed: 'view',
  ending: 'view',
  levels: 'levels',
  audio: 'audio',
};
