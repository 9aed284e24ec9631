import type { OutputName } from '../output/output.ts';
import type { AdoptionProgress } from '../transcription/models/adoption.ts';
import type { ModelProgress } from '../transcription/speech.ts';

export type RecorderState = 'idle' | 'armed' | 'recording_manual' | 'recording_auto' | 'stopping' | 'paused';

export interface InputStatus {
  readonly ok: boolean;
  /** True until the first attempt to open it has ended. */
  readonly opening: boolean;
  readonly spec: string;
  /** Readable, once the input is open. */
  readonly name: string | null;
  readonly channels: number;
  readonly sample_rate: number;
  /** Why it is not ok, and what to do. May have several lines. */
  readonly error: string | null;
  /** Open, but giving nothing, as a muted microphone does. */
  readonly silent: boolean;
  /** While it is silent: the channels that `input_channels` leaves out and that have sound. */
  readonly sound_on?: readonly number[];
}

export interface ProviderStatus {
  readonly name: string;
  readonly model: string | null;
  /** True when a take would be transcribed now, even if the model is released. */
  readonly ready: boolean;
  /** `offline` mends itself; `stopped` needs the user; `off` has not been needed yet. */
  readonly state: 'ready' | 'preparing' | 'offline' | 'stopped' | 'off';
  readonly error: string | null;
  readonly progress: ModelProgress | null;
  /** The provider that is standing in. */
  readonly fallback: string | null;
}

export interface PlaybackStatus {
  /** Null for a span of the ring. */
  readonly file: string | null;
  /** Where playback was when this status was made. It advances in real time unless paused. */
  readonly seconds: number;
  readonly paused: boolean;
}

export interface BackupStatus {
  /** `manual` without `backup.auto`. `offline` mends itself; `stopped` needs the user; `incomplete` lacks some file. */
  readonly state: 'manual' | 'waiting' | 'sending' | 'current' | 'incomplete' | 'offline' | 'stopped';
  readonly error: string | null;
  readonly fraction: number | null;
  /** How many are in the store, and when a backup last left nothing behind. */
  readonly sessions: number;
  readonly at: string | null;
}

export type NoticeLevel = 'info' | 'warning' | 'error';

export interface Notice {
  readonly level: NoticeLevel;
  readonly message: string;
}

export interface Status {
  readonly state: RecorderState;
  readonly pid: number;
  readonly version: string;
  /** The engine is finishing its work, and then exits. */
  readonly ending: boolean;
  readonly session_dir: string;
  readonly session: {
    readonly id: string;
    readonly title: string | null;
    readonly takes: number;
    readonly saved: boolean;
    readonly save_location: string | null;
    /** Why the saved copy is behind. */
    readonly sync_error: string | null;
  };
  readonly buffered_seconds: number;
  readonly buffer_seconds: number;
  /** How far back a rewind reaches: the ring and the long memory. */
  readonly reach_seconds: number;
  readonly memory_minutes: number;
  /** Finished takes that wait for their text. */
  readonly queued: number;
  readonly input: InputStatus;
  /** The far side, in meeting mode. */
  readonly system: InputStatus | null;
  readonly provider: ProviderStatus;
  /** Another model, while it is fetched and tried. */
  readonly next_model: AdoptionProgress | null;
  /** Null when no store is set. */
  readonly backup: BackupStatus | null;
  readonly auto_record: boolean;
  /** The take in progress. Its length includes the pre-roll. */
  readonly take: {
    readonly take: number;
    readonly seconds: number;
    readonly countdown_seconds: number | null;
  } | null;
  /** The number of the dictation in progress. With no recording beside it, it is also `take`. */
  readonly dictation: number | null;
  readonly outputs: readonly OutputName[];
  readonly playback: PlaybackStatus | null;
  /** Set only while space is low. */
  readonly low_disk_bytes: number | null;
  /** Who receives live audio or events through `earshot serve`. */
  readonly listeners: readonly string[];
  /** Conditions that still hold, such as a fault in the settings file. */
  readonly notices: readonly Notice[];
}
