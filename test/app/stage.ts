import type { Host } from '../../src/app/state/app.ts';
import { followEngine } from '../../src/app/state/follow-engine.ts';
import { parseChanges } from '../../src/config/file.ts';
import { DEFAULTS, type Settings } from '../../src/config/schema.ts';
import type { Client } from '../../src/engine/client.ts';
import type { EngineEvent, EventBodies, EventType } from '../../src/engine/events.ts';
import type { Command, Waveform } from '../../src/engine/protocol.ts';
import type { Status } from '../../src/engine/status.ts';
import type { Take } from '../../src/session/types.ts';

export const SESSION = 'session_20260115_103000_1a2b3c4d';

export const STATUS: Status = {
  state: 'idle',
  pid: 1,
  version: '0',
  ending: false,
  session_dir: `/scratch/${SESSION}`,
  session: { id: SESSION, title: null, takes: 0, saved: false, save_location: null, sync_error: null },
  buffered_seconds: 60,
  buffer_seconds: 120,
  reach_seconds: 60,
  memory_minutes: 0,
  queued: 0,
  input: {
    ok: true,
    opening: false,
    spec: 'default',
    name: 'Desk Mic',
    channels: 2,
    sample_rate: 48_000,
    error: null,
    silent: false,
  },
  system: null,
  provider: {
    name: 'embedded',
    model: 'whisper-base',
    ready: true,
    state: 'ready',
    error: null,
    progress: null,
    fallback: null,
  },
  next_model: null,
  backup: null,
  auto_record: false,
  take: null,
  dictation: null,
  outputs: [],
  playback: null,
  low_disk_bytes: null,
  listeners: [],
  notices: [],
};

export const UTTERANCES = [
  { start: 10, end: 15 },
  { start: 30, end: 38 },
  { start: 50, end: 55 },
];

/** A minute, loud during the utterances. */
export const WAVE: Waveform = {
  start: 0,
  end: 60,
  step_seconds: 0.5,
  levels_db: Array.from({ length: 120 }, (_, step) =>
    UTTERANCES.some(({ start, end }) => step / 2 >= start && step / 2 < end) ? -14 - (step % 3) * 6 : -70,
  ),
  kept: [{ start: 8, end: 20 }],
};

export function takeOf(take: number, text: string, more: Partial<Take> = {}): Take {
  const audio = { duration_seconds: 20, channels: 2, samplerate: 48_000 };
  const when = { filename: `${take}.wav`, timestamp: '2026-01-15T10:30:00.000+01:00' };
  return { take, ...when, ...audio, kind: 'manual', status: 'done', text, new_text: text, ...more };
}

export interface Scene {
  readonly columns?: number;
  readonly rows?: number;
  readonly status?: Partial<Status>;
  readonly settings?: Partial<Settings>;
  readonly takes?: readonly Take[];
  readonly ownsEngine?: boolean;
  /** Answers by command. One that throws is the engine's refusal. */
  readonly replies?: Partial<Record<Command, (args: never) => unknown>>;
}

/** An app on a scripted engine, for states that a real one reaches rarely or slowly. */
export async function stage({ columns = 80, rows = 24, takes = [], ...scene }: Scene) {
  const listeners = new Set<(event: EngineEvent) => void>();
  const sent: { cmd: string }[] = [];
  const copied: string[] = [];
  let status: Status = { ...STATUS, session: { ...STATUS.session, takes: takes.length }, ...scene.status };
  let settings = { ...DEFAULTS, ...scene.settings };
  const replies: Scene['replies'] = {
    subscribe: () => status,
    settings: () => ({ settings }),
    set({ values }: { values: object }) {
      settings = { ...settings, ...parseChanges(Object.entries(values)) };
      return { settings };
    },
    takes: () => ({ session: SESSION, session_dir: status.session_dir, takes }),
    waveform: () => WAVE,
    rewind: () => WAVE,
    rewind_read: () => Promise.reject(new Error('Reading the past needs a model on this machine.')),
    rewind_utterances: () => ({ utterances: UTTERANCES }),
    ...scene.replies,
  };
  const client: Client = {
    async request(cmd, args) {
      sent.push({ cmd, ...args });
      return ((await replies[cmd]?.(args as never)) ?? {}) as never;
    },
    onEvent(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    closed: new Promise(() => {}),
    close() {},
  };
  const host: Host = {
    ownsEngine: scene.ownsEngine ?? true,
    quit: async (options) => void sent.push({ cmd: 'quit', ...options }),
    lend: (borrower) => borrower(0),
    copy: (text) => copied.push(text),
    tick() {},
    redraw() {},
  };
  const app = await followEngine(client, host, { columns, rows });
  sent.length = 0;
  const emit = <Type extends EventType>(type: Type, body: EventBodies[Type]) => {
    for (const listener of listeners) listener({ type, at: '', ...body } as EngineEvent);
  };
  const setStatus = (changes: Partial<Status>) => {
    status = { ...status, ...changes };
    emit('status', { status });
  };
  return { app, sent, copied, emit, setStatus };
}
