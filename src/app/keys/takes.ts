import type { Take } from '../../session/types.ts';
import { closeSession, continueSession } from '../actions/library.ts';
import { stepOf } from '../actions/pages.ts';
import { playNeighbour, playOrPause, seek, stopPlayback } from '../actions/playback.ts';
import * as takes from '../actions/takes.ts';
import { dismiss } from '../state/notices.ts';
import { selectedTake } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import { type KeyGroup, onSelected } from './binding.ts';

const SEEK_SECONDS = 5;

const onTake = onSelected(selectedTake, 'There are no takes yet.');
const unfinished = (take: Take) => take.status === 'recording' && 'This take is still being recorded.';
const textless = (take: Take) => !take.text && 'This take has no text.';
const cannotContinue = ({ session, status }: State) =>
  (session.readOnly && 'Sessions saved by omega-13 are read-only.') ||
  (status.take !== null && 'Stop the take in progress first.');

export const TAKES: KeyGroup = {
  title: 'Takes',
  scopes: ['live', 'session'],
  bindings: [
    {
      keys: ['up', 'down', 'home', 'end'],
      help: 'Select a take',
      run: (app, key) => takes.selectTake(app, stepOf(key, app.state)),
    },
    {
      keys: ['pageup', 'pagedown'],
      help: 'Scroll the text',
      run: (app, key) => takes.scrollText(app, key === 'pageup' ? -1 : 1),
    },
    onTake({
      keys: ['enter'],
      help: 'Play or pause',
      hint: ({ status }) => (status.playback?.paused === false ? 'pause' : 'play'),
      unless: unfinished,
      run: playOrPause,
    }),
    {
      keys: ['left', 'right'],
      help: `Seek ${SEEK_SECONDS} seconds`,
      hint: ({ status }) => status.playback && 'seek',
      unless: ({ status }) => !status.playback && 'Nothing is playing. Enter plays the take.',
      run: (app, key) => seek(app, key === 'left' ? -SEEK_SECONDS : SEEK_SECONDS),
    },
    {
      keys: ['[', ']'],
      help: 'Play the previous or the next take',
      hint: ({ status }) => status.playback && 'skip',
      run: (app, key) => playNeighbour(app, key === '[' ? -1 : 1),
    },
    onTake({ keys: ['y'], help: 'Copy the text', hint: 'copy', unless: textless, run: takes.copyTake }),
  ],
};

export const LIVE_TAKES: KeyGroup = {
  title: 'Changing takes',
  scopes: ['live'],
  bindings: [
    onTake({
      keys: ['o'],
      help: 'Send to the outputs again',
      hint: (state) =>
        Object.values(selectedTake(state)?.deliveries ?? {}).some((one) => one.state === 'failed') &&
        'send again',
      unless: textless,
      run: takes.sendAgain,
    }),
    onTake({
      keys: ['t'],
      help: 'Transcribe again',
      hint: (state) => selectedTake(state)?.status === 'recorded' && 'transcribe',
      unless: unfinished,
      run: takes.transcribeAgain,
    }),
    onTake({
      keys: ['e'],
      help: 'Edit the text in $EDITOR',
      unless: (take) => unfinished(take) || (take.status === 'queued' && 'Its text is still to come.'),
      run: takes.editTake,
    }),
    onTake({ keys: ['x', 'delete'], help: 'Delete the take', unless: unfinished, run: takes.deleteTake }),
    { keys: ['u'], help: 'Bring back the deleted take, or the text from before t', run: takes.undoDelete },
    {
      keys: ['escape'],
      help: 'Stop playing, and dismiss messages',
      hint: ({ messages }) =>
        messages.some(({ level, showing }) => showing && level === 'error') && 'dismiss',
      run(app) {
        dismiss(app);
        return stopPlayback(app);
      },
    },
  ],
};

const CHANGES = { t: takes.transcribeAgain, e: takes.editTake, x: takes.deleteTake, o: takes.sendAgain };

export const OPENED: KeyGroup = {
  title: 'An opened session',
  scopes: ['session'],
  bindings: [
    onTake({ keys: ['space'], help: 'Play or pause', unless: unfinished, run: playOrPause }),
    {
      keys: ['c'],
      help: 'Continue it: make it the live session',
      hint: 'continue',
      unless: cannotContinue,
      run: (app) => continueSession(app),
    },
    {
      keys: Object.keys(CHANGES),
      help: 'Continue it, then transcribe, edit, delete or send the take',
      unless: cannotContinue,
      run: (app, key) => continueSession(app, CHANGES[key as keyof typeof CHANGES]),
    },
    { keys: ['escape'], help: 'Back', hint: 'back', run: closeSession },
  ],
};
