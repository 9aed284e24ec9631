import { EarshotError } from '../../support/errors.ts';
import type { Parts } from '../parts.ts';
import type { Command } from '../protocol.ts';
import type { Peer } from '../socket/peer.ts';
import type { Handlers } from '../socket/request.ts';
import type { Status } from '../status.ts';
import { recordingHandlers } from './recording.ts';
import { rewindHandlers } from './rewind.ts';
import { sessionHandlers } from './sessions.ts';
import { settingsHandlers } from './settings.ts';
import { takeHandlers } from './takes.ts';

export interface Life {
  readonly ending: boolean;
  status(): Status;
  quit(options: { discard?: boolean }): unknown;
}

const WHILE_ENDING: readonly Command[] = [
  'status',
  'subscribe',
  'quit',
  'takes',
  'outcomes',
  'settings',
  'terminal',
  'listeners',
];
/** Given as the engine starts, these wait for the input rather than fail. */
const NEED_AUDIO: readonly Command[] = [
  'toggle',
  'talk',
  'start',
  'stop',
  'grab',
  'cancel',
  'rewind',
  'recall',
  'calibrate',
];

async function refuseIfAudioIsHeld({ recorder }: Parts): Promise<void> {
  await Promise.all(recorder.unfinished.map((take) => Promise.race([take.file.drained(), take.stuck()])));
  const held = recorder.unfinished.find(({ isStuck }) => isStuck);
  if (!held) return;
  throw new EarshotError(
    `Part of take ${held.number} is only in memory, since no disk will take it. Make room and quit again, or lose it with \`earshot quit --force\`.`,
  );
}

/** Gives the function that carries out a checked command. Signals use it too, with no peer. */
export function createDispatch(
  parts: Parts,
  life: Life,
): (command: Command, args: unknown, peer?: Peer) => Promise<unknown> {
  const { core, capture, housekeeping } = parts;
  const handlers: Handlers = {
    ...recordingHandlers(parts),
    ...rewindHandlers(parts),
    ...sessionHandlers(parts),
    ...takeHandlers(parts),
    ...settingsHandlers(parts),
    status: life.status,
    back_up: () => parts.backup.restart(),
    bind_keys: () => parts.hotkeys.bind(),
    subscribe({ topics }, peer) {
      peer.topics = topics;
      return life.status();
    },
    async quit({ discard, force }) {
      if (!force && !discard && !life.ending) await refuseIfAudioIsHeld(parts);
      void life.quit({ discard });
    },
    terminal({ focused }, peer) {
      if (!peer.terminal) void housekeeping.warningShown();
      peer.terminal = { focused };
    },
    listeners({ names }, peer) {
      peer.listeners = names;
      core.changed();
    },
  };
  return async (command, args, peer) => {
    if (NEED_AUDIO.includes(command) && !capture.timeline) await capture.firstAudio();
    if (life.ending && !WHILE_ENDING.includes(command)) {
      throw new EarshotError('The engine is ending. Start it again with `earshot`.', 'no_engine');
    }
    return handlers[command](args as never, peer as Peer);
  };
}
