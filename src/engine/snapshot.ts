import { VERSION } from '../support/version.ts';
import type { Parts } from './parts.ts';
import type { RecorderState, Status } from './status.ts';
import { providerStatus } from './text/provider-status.ts';

export function statusOf(parts: Parts, ending: boolean): Status {
  const { core, sessions, capture, recorder, texts } = parts;
  const settings = core.settings();
  const { session_id: id, title, recordings, saved, save_location } = sessions.live.data;
  const [take] = recorder.growing;
  return {
    state: recorder.state,
    pid: process.pid,
    version: VERSION,
    ending,
    session_dir: sessions.live.dir,
    session: { id, title, takes: recordings.length, saved, save_location, sync_error: sessions.syncError },
    buffered_seconds: capture.bufferedSeconds,
    buffer_seconds: settings.buffer_seconds,
    reach_seconds: capture.reachSeconds,
    memory_minutes: settings.memory_minutes,
    queued: texts.waiting,
    input: capture.input,
    system: capture.system,
    provider: providerStatus(texts.queue.providers, settings),
    next_model: parts.adoption.progress,
    backup: parts.backup.status,
    auto_record: settings['auto_record.enabled'],
    take: take
      ? { take: take.number, seconds: take.seconds, countdown_seconds: parts.handsFree.countdownSeconds }
      : null,
    dictation: recorder.dictation?.number ?? null,
    outputs: parts.deliveries.enabled(),
    playback: parts.player.status,
    low_disk_bytes: parts.housekeeping.lowDiskBytes,
    listeners: [...parts.peers.all].flatMap((peer) => peer.listeners),
    notices: core.notices.held,
  };
}

/** The figures that move by themselves. `levels` and `playback` events carry them. */
const TICKING = ['buffered_seconds', 'reach_seconds', 'seconds', 'countdown_seconds'];

/** Gives the function to call after any change. It tells of each new state at once, and of the status once a turn. */
export function statusPublisher({ core, recorder, peers }: Parts, status: () => Status): () => void {
  let state: RecorderState = recorder.state;
  let published = '';
  let scheduled = false;
  const publish = () => {
    scheduled = false;
    const current = status();
    const steady = JSON.stringify(current, (key, value) => (TICKING.includes(key) ? undefined : value));
    if (steady !== published) core.emit('status', { status: current });
    published = steady;
  };
  return () => {
    if (recorder.state !== state) {
      state = recorder.state;
      core.emit('state', { state });
    }
    if (!peers.want('view')) published = '';
    else if (!scheduled) {
      scheduled = true;
      setImmediate(publish);
    }
  };
}
