import { forgetRemovedWords } from '../session/search/forget.ts';
import type { Session } from '../session/store/session.ts';
import type { Speech } from '../transcription/speech.ts';
import type { Bus } from './bus.ts';
import { Capture } from './capture/capture.ts';
import { Pause } from './capture/pause.ts';
import { createStreams } from './capture/streams.ts';
import type { Core } from './core.ts';
import { Hotkeys } from './hotkeys.ts';
import type { LiveSettings } from './live-settings.ts';
import { Player } from './player.ts';
import { Recall } from './recall/recall.ts';
import { HandsFree } from './recording/hands-free.ts';
import { Recorder } from './recording/recorder.ts';
import { AutoBackup } from './sessions/auto-backup.ts';
import { Housekeeping } from './sessions/housekeeping.ts';
import { OpenSessions } from './sessions/open-sessions.ts';
import type { Peers } from './socket/peers.ts';
import { Deliveries } from './text/deliveries.ts';
import { ModelAdoption } from './text/model-adoption.ts';
import { Notes } from './text/notes.ts';
import { Transcripts } from './text/transcripts.ts';

interface Given {
  readonly core: Core;
  readonly bus: Bus;
  readonly settings: LiveSettings;
  readonly peers: Peers;
  readonly speech: Speech;
}

export interface Parts extends Given {
  readonly sessions: OpenSessions;
  readonly housekeeping: Housekeeping;
  readonly deliveries: Deliveries;
  readonly texts: Transcripts;
  readonly notes: Notes;
  readonly adoption: ModelAdoption;
  readonly player: Player;
  readonly capture: Capture;
  readonly recorder: Recorder;
  readonly handsFree: HandsFree;
  readonly pause: Pause;
  readonly hotkeys: Hotkeys;
  readonly recall: Recall;
  readonly backup: AutoBackup;
}

/** A source that can wait does so while this many samples wait for the disk. */
const PACING_SAMPLES = 2_000_000;

/** Makes the engine's parts and joins them. Nothing is started. */
export function createParts(given: Given, recovered: Session | undefined): Parts {
  const { core, peers, speech } = given;
  const backup = new AutoBackup(core);
  const sessions = new OpenSessions(core, recovered, {
    onWordsRemoved(session) {
      void notes.wordsRemoved(session);
      void forgetRemovedWords();
    },
    onSynced: (session) => void backup.synced(session),
  });
  const housekeeping = new Housekeeping(core, sessions, () => peers.terminals().length > 0);
  const player = new Player(core);
  const notes: Notes = new Notes(core, (session) => sessions.touch(session));
  const deliveries = new Deliveries(core, {
    tuiHasFocus: () => peers.terminals().some((peer) => peer.terminal?.focused),
    copyThroughTui(text) {
      core.emit('clipboard', { text });
      return peers.terminals().length > 0;
    },
  });
  const texts = new Transcripts(core, {
    speech,
    deliveries,
    sessionBefore: (session) => sessions.sessionBefore(session),
    onText: (session) => notes.textChanged(session),
  });
  const capture: Capture = new Capture(core, {
    onAdvance(stepDb) {
      recorder.advance();
      if (stepDb !== undefined) recall.age();
      if (stepDb !== undefined && capture.timeline)
        handsFree.step(capture.timeline, stepDb, player.isSounding);
    },
    onBlock: createStreams({
      emit: core.emit,
      want: (topic) => peers.want(topic),
      figures: () => ({
        position_seconds: capture.timeline?.seconds(capture.timeline.ring.end) ?? 0,
        buffered_seconds: capture.bufferedSeconds,
        reach_seconds: capture.reachSeconds,
        take_seconds: recorder.growing[0]?.seconds ?? null,
        countdown_seconds: handsFree.countdownSeconds,
      }),
    }),
    onBreak: () => recorder.rollOver(...recorder.growing),
    // A manual take waits for the input to come back. No countdown could end an automatic one.
    onLost(forGood) {
      if (forGood || recorder.automatic) handsFree.end();
      if (forGood) recorder.stopAll();
    },
    ready: () =>
      recorder.backlog() > PACING_SAMPLES ? recorder.unfinished[0]?.file.drained() : handsFree.checking,
  });
  const recorder = new Recorder(core, {
    capture,
    queue: texts.queue,
    session: (goesOn) => (goesOn ? sessions.live : sessions.forNewTake()),
  });
  const recall = new Recall(core, { speech, capture, session: () => sessions.live });
  const handsFree = new HandsFree(core, recorder, speech);
  const adoption = new ModelAdoption(core, given.settings);
  return {
    ...given,
    pause: new Pause(core, capture, recorder),
    hotkeys: new Hotkeys(core, () => Boolean(recorder.dictation)),
    adoption,
    recall,
    backup,
    sessions,
    housekeeping,
    deliveries,
    texts,
    notes,
    player,
    capture,
    recorder,
    handsFree,
  };
}
