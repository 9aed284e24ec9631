import type { Device } from '../../audio/sources/source.ts';
import type { Settings } from '../../config/schema.ts';
import type { SecretName } from '../../config/secrets.ts';
import type { Waveform } from '../../engine/protocol.ts';
import type { Notice, Status } from '../../engine/status.ts';
import type { Segment, Take } from '../../session/types.ts';
import type { Candidate, Machine } from '../../transcription/models/proposal.ts';
import { type Entry, entryOf } from '../text/entry.ts';
import type { Dialog } from './dialog.ts';
import { EMPTY_LIBRARY, type LibraryView } from './library-view.ts';
import { type RewindView, rewindOf } from './rewind-view.ts';

export type ScreenName =
  'live' | 'rewind' | 'library' | 'search' | 'session' | 'inputs' | 'settings' | 'help' | 'messages';

export interface Size {
  readonly columns: number;
  readonly rows: number;
}

/** A session's takes, and where the user is among them. */
export interface Browser {
  readonly dir: string;
  readonly takes: readonly Take[];
  readonly selected: number;
  /** Lines that the transcript is scrolled away from the selected take. */
  readonly scroll: number;
}

export interface OpenedSession extends Browser {
  readonly title: string;
  readonly readOnly: boolean;
}

export interface Playing {
  readonly file: string;
  readonly segments: readonly Segment[];
  /** The segment being spoken. */
  readonly spoken: number;
}

export interface InputsView {
  /** Undefined while they are being listed. */
  readonly devices?: readonly Device[];
  readonly problems: readonly string[];
  readonly selected: number;
  /** JACK ports to record together. */
  readonly marked: readonly string[];
  readonly channels: readonly string[];
  readonly previewError?: string;
}

export interface SettingsView {
  readonly selected: number;
  readonly filter: Entry;
  readonly filtering: boolean;
  readonly secrets: Partial<Record<SecretName, 'environment' | 'file'>>;
  /** What an empty `obsidian.vault` comes to. */
  readonly vault?: string;
}

/** The question of the first launch. */
export interface Welcome {
  readonly languages: readonly string[];
  readonly machine: Promise<Machine>;
  /** Once the machine has been timed. */
  readonly candidates?: readonly Candidate[];
}

/** A session that is being transcribed again. */
export interface Repeat {
  readonly session: string;
  readonly total: number;
  /** Takes, and those of them that gave no new text. */
  readonly waiting: readonly number[];
  readonly failed: number;
}

export interface Message extends Notice {
  readonly at: Date;
  readonly showing: boolean;
}

export interface State {
  readonly size: Size;
  readonly status: Status;
  /** `performance.now()` when the status came, to follow playback. */
  readonly statusAt: number;
  readonly settings: Settings;
  /** The last is on top. The live screen is under them all. */
  readonly screens: readonly ScreenName[];
  readonly dialog?: Dialog;
  readonly welcome?: Welcome;
  readonly repeat?: Repeat;
  readonly messages: readonly Message[];
  /** Faults that the status has held since all was last well. */
  readonly held: readonly string[];
  /** The input is the bundled voice, and the home is thrown away at the end. */
  readonly demo?: boolean;
  readonly live: Browser;
  /** Live text and progress, by take of the live session. */
  readonly partials: Readonly<Record<number, string>>;
  readonly progress: Readonly<Record<number, number>>;
  readonly playing?: Playing;
  readonly session: OpenedSession;
  readonly rewind: RewindView;
  readonly library: LibraryView;
  readonly inputs: InputsView;
  readonly preferences: SettingsView;
  /** The first line shown of help or of the messages. */
  readonly pageTop: number;
}

export const NO_TAKES: Browser = { dir: '', takes: [], selected: 0, scroll: 0 };
export const NO_WAVE: Waveform = { start: 0, end: 0, step_seconds: 1, levels_db: [], kept: [] };

export function initialState(size: Size, status: Status, settings: Settings): State {
  return {
    size,
    status,
    statusAt: performance.now(),
    settings,
    screens: [],
    messages: [],
    held: [],
    live: { ...NO_TAKES, dir: status.session_dir },
    partials: {},
    progress: {},
    session: { ...NO_TAKES, title: '', readOnly: true },
    rewind: rewindOf(NO_WAVE, 0, 0),
    library: EMPTY_LIBRARY,
    inputs: { problems: [], selected: 0, marked: [], channels: [] },
    preferences: { selected: 0, filter: entryOf(''), filtering: false, secrets: {} },
    pageTop: 0,
  };
}
