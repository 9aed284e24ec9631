import { backupStates } from '../../backup/standing.ts';
import { recalledNote } from '../../desktop/announce.ts';
import type { Client } from '../../engine/client.ts';
import type { EngineEvent } from '../../engine/events.ts';
import type { Status } from '../../engine/status.ts';
import type { Take } from '../../session/types.ts';
import { App, type Host } from './app.ts';
import { dismissEchoes, notify } from './notices.ts';
import { rewindOf } from './rewind-view.ts';
import { clamp } from './selectors.ts';
import { initialState, NO_WAVE, type Size } from './state.ts';

/** An app whose state follows the engine's. */
export async function followEngine(client: Client, host: Host, size: Size): Promise<App> {
  const early: EngineEvent[] = [];
  const stopCollecting = client.onEvent((event) => early.push(event));
  const [status, { settings }] = await Promise.all([
    client.request('subscribe', { topics: ['events', 'view', 'levels'] }),
    client.request('settings'),
  ]);
  const app = new App(initialState(size, status, settings), client.request, host);
  await Promise.all([loadTakes(app), loadWaveform(app)]);
  stopCollecting();
  for (const event of early) apply(app, event);
  client.onEvent((event) => apply(app, event));
  return app;
}

function apply(app: App, event: EngineEvent): unknown {
  const { state } = app;
  if ('session' in event && event.type !== 'session_changed' && event.session !== state.status.session.id) {
    return;
  }
  switch (event.type) {
    case 'levels':
      app.meter.feed(event.channels);
      if (!app.timeline.feed(event)) void loadWaveform(app);
      return app.host.tick();
    case 'status':
      return setStatus(app, event.status);
    case 'settings':
      return app.set({ settings: event.settings });
    case 'session_changed':
      return Promise.allSettled([loadTakes(app), loadWaveform(app)]);
    case 'take_changed':
      return putTake(app, event.record);
    case 'take_removed':
      removeTake(app, event.take);
      return loadWaveform(app);
    case 'take_saved':
      return loadWaveform(app);
    case 'take_dropped':
      return notify(app, 'info', `Take ${event.take} was dropped: ${event.reason}`);
    case 'partial':
      return app.set({ partials: { ...state.partials, [event.take]: event.text } });
    case 'progress':
      return app.set({ progress: { ...state.progress, [event.take]: event.fraction } });
    case 'notice':
      notify(app, event.level, event.message);
      return dismissEchoes(app);
    case 'recalled':
      return notify(app, 'warning', recalledNote(event));
    case 'clipboard':
      return app.host.copy(event.text);
  }
}

function setStatus(app: App, status: Status): void {
  app.timeline.takeSeconds = status.take?.seconds ?? null;
  app.timeline.countdownSeconds = status.take?.countdown_seconds ?? null;
  if (status.state === 'paused') {
    app.timeline.load(NO_WAVE);
    app.close('rewind');
    app.set({ rewind: rewindOf(NO_WAVE, 0, 0) });
  }
  if (status.state === 'paused' || !status.input.ok) app.meter.reset();
  // Saving moves a session that was opened in its saved folder.
  if (status.session.id === app.state.status.session.id) app.patch('live', { dir: status.session_dir });
  if (status.backup?.at !== app.state.status.backup?.at && app.state.screens.includes('library'))
    void backupStates(app.state.settings).then((backupOf) => app.patch('library', { backupOf }));
  app.set({ status, statusAt: performance.now() });
  dismissEchoes(app);
}

export async function loadTakes(app: App): Promise<void> {
  const { session_dir: dir, takes } = await app.request('takes');
  const live = { dir, takes, selected: Math.max(0, takes.length - 1), scroll: 0 };
  app.set({ live, partials: {}, progress: {} });
}

const loading = new WeakSet<App>();

async function loadWaveform(app: App): Promise<void> {
  if (loading.has(app)) return;
  loading.add(app);
  // There is none while the input is closed.
  app.timeline.load(await app.request('waveform').catch(() => NO_WAVE));
  loading.delete(app);
}

/** The selection follows new takes, unless the user has moved away from the last. */
function putTake(app: App, record: Take): void {
  const { live, partials, progress, status } = app.state;
  const others = live.takes.filter((one) => one.take !== record.take);
  const takes = [...others, record].sort((a, b) => a.take - b.take);
  const wasAtEnd = live.selected >= live.takes.length - 1 && live.scroll === 0;
  const current = takes.findIndex((one) => one.take === live.takes[live.selected]?.take);
  const follows = wasAtEnd && !status.playback && takes.length > live.takes.length;
  app.patch('live', { takes, selected: follows ? takes.length - 1 : Math.max(0, current) });
  if (record.status === 'recording' || record.status === 'queued') return;
  app.set({ partials: without(partials, record.take), progress: without(progress, record.take) });
}

function removeTake(app: App, take: number): void {
  const { live, partials } = app.state;
  const takes = live.takes.filter((one) => one.take !== take);
  const shift = take < (live.takes[live.selected]?.take ?? 0) ? 1 : 0;
  app.patch('live', { takes, selected: clamp(live.selected - shift, 0, takes.length - 1), scroll: 0 });
  app.set({ partials: without(partials, take) });
}

function without<Value>(byTake: Readonly<Record<number, Value>>, take: number): Record<number, Value> {
  const { [take]: _, ...rest } = byTake;
  return rest;
}
