import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { UnknownDeviceError } from '../audio/sources/source.ts';
import { checkSpec } from '../audio/sources/sources.ts';
import { parseOverrides } from '../config/file.ts';
import { importOmega13 } from '../config/omega13.ts';
import { places } from '../config/places.ts';
import { createAnnouncer } from '../desktop/announce.ts';
import { messageOf } from '../support/errors.ts';
import { createLog } from '../support/log.ts';
import { createSpeech } from '../transcription/speech-worker.ts';
import { Bus } from './bus.ts';
import { createCompat } from './compat.ts';
import type { Core } from './core.ts';
import type { EngineEvent } from './events.ts';
import { createDispatch } from './handlers/dispatch.ts';
import { LiveSettings } from './live-settings.ts';
import { logLine } from './log-line.ts';
import { Notices } from './notices.ts';
import { createParts } from './parts.ts';
import { applySettings } from './reactions.ts';
import { recoverCrashed, resumeWork } from './sessions/resume.ts';
import { shutDown } from './shutdown.ts';
import { listenForSignals } from './signals.ts';
import { statusOf, statusPublisher } from './snapshot.ts';
import { Peers } from './socket/peers.ts';
import { providerNews } from './text/provider-status.ts';

export interface Engine {
  /** Resolves when the engine has finished its work and closed its socket. End the process then. */
  readonly ended: Promise<void>;
  quit(): Promise<void>;
}

/**
 * Makes this process the engine. `pairs` are `key=value` overrides, and `onEvent` hears every event from
 * the very start. Rejects when an engine is running, or when an override names an unknown device.
 */
export async function startEngine(
  pairs: readonly string[],
  onEvent?: (event: EngineEvent) => void,
): Promise<Engine> {
  // The young generation would grow by 30 MB in a long take, and hold dead audio buffers for longer.
  setFlagsFromString('--semi-space-growth-factor=1');
  const overrides = parseOverrides(pairs);
  for (const spec of [overrides.input, overrides['meeting.system']]) if (spec) await checkSpec(spec);
  const peers = new Peers();
  await peers.claim();

  const log = createLog(join(places().logs, 'earshot.log'));
  const bus = new Bus();
  const watchers: (() => void)[] = [];
  const changed = () => watchers.forEach((watcher) => void watcher());
  const notices = new Notices(bus.emit, changed);
  const settings = new LiveSettings(overrides, notices);
  const core: Core = { settings: () => settings.current, emit: bus.emit, notices, changed };
  const announce = createAnnouncer(core.settings);
  bus.listen((event) => {
    peers.broadcast(event);
    announce(event);
    onEvent?.(event);
    const line = logLine(event);
    if (line) log.write(line);
  });
  surviveFaults(log.write);

  const imported = await importOmega13();
  await settings.start();
  if (imported) notices.holdAWhile('omega-13', 'info', imported);
  const parts = createParts(
    { core, bus, settings, peers, speech: createSpeech(log.write) },
    await recoverCrashed(core),
  );
  const { capture, sessions, texts, recorder } = parts;
  await parts.pause.restore();
  capture.apply();

  let onEnded = () => {};
  const ended = new Promise<void>((resolve) => {
    onEnded = resolve;
  });
  const life = {
    ending: false,
    status: () => statusOf(parts, life.ending),
    async quit({ discard = false } = {}) {
      if (life.ending) return ended;
      life.ending = true;
      bus.emit('ending', {});
      await shutDown(parts, discard).catch((error) => notices.say('error', messageOf(error)));
      await Promise.allSettled([compat.close(), parts.hotkeys.close(), removePidFile(), log.flush()]);
      await peers.close();
      onEnded();
    },
  };
  const dispatch = createDispatch(parts, life);
  const press = (command: 'toggle' | 'grab') => () =>
    dispatch(command, {}).catch((error) => notices.say('error', messageOf(error)));
  const compat = createCompat(core, { toggle: press('toggle'), state: () => recorder.state });
  watchers.push(statusPublisher(parts, life.status), providerNews(texts.queue.providers, notices));
  peers.onLeave(changed);
  settings.onChange = (keys) => {
    applySettings(parts, keys);
    void compat.update();
  };

  await Promise.all([sessions.markLive(), resumeWork(core, sessions, texts)]);
  texts.queue.advance();
  const removePidFile = await listenForSignals({
    toggle: press('toggle'),
    grab: press('grab'),
    quit: () => void life.quit(),
  });
  peers.serve(dispatch);
  parts.hotkeys.start(dispatch);
  void compat.update();
  void parts.housekeeping.start();
  parts.backup.restart();

  // Only opening an ALSA device, or stdin, tells whether it exists.
  const failure = /^(alsa:|-$)/i.test(overrides.input ?? '') && (await capture.tried()).near;
  if (failure instanceof UnknownDeviceError) await life.quit().then(() => Promise.reject(failure));
  return { ended, quit: () => life.quit() };
}

/** A fault in one feature must not end the process that holds the ring and the take. */
function surviveFaults(log: (message: string) => void): void {
  const report = (error: unknown) => log(`fault: ${error instanceof Error ? error.stack : String(error)}`);
  process.on('uncaughtException', report).on('unhandledRejection', report);
}
