import { openInputs } from '../actions/inputs.ts';
import { openLibrary } from '../actions/library.ts';
import * as recording from '../actions/recording.ts';
import { openRewind } from '../actions/rewind.ts';
import { openSearch } from '../actions/search.ts';
import { newSession, renameLive, saveLive, writeNote } from '../actions/session.ts';
import { openSettings } from '../actions/settings.ts';
import { retry } from '../actions/takes.ts';
import { hasUnsavedTakes, isCompact } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import type { KeyGroup } from './binding.ts';

export const whileCompact = (state: State) => isCompact(state) && 'That needs a larger terminal.';
const whilePaused = ({ status }: State) => status.state === 'paused' && 'Listening is paused. z resumes it.';

export const RECORDING: KeyGroup = {
  title: 'Recording',
  scopes: ['live'],
  bindings: [
    {
      keys: ['space'],
      help: 'Start or stop a take',
      hint: ({ status }) => (status.take ? 'stop' : 'record'),
      unless: whilePaused,
      run: recording.toggleRecording,
    },
    {
      keys: ['g'],
      help: 'Grab: keep what was just said',
      hint: ({ status }) => !status.take && 'grab',
      unless: whilePaused,
      run: recording.grab,
    },
    {
      keys: ['X'],
      help: 'Drop the take in progress',
      hint: ({ status }) => status.take && 'drop',
      unless: ({ status }) => !status.take && 'No take is in progress.',
      run: recording.cancelTake,
    },
    {
      keys: ['r'],
      help: 'Rewind: read all that is in memory, and choose from it',
      hint: 'rewind',
      unless: (state) => whilePaused(state) || whileCompact(state),
      run: openRewind,
    },
    { keys: ['a'], help: 'Auto-record on or off', hint: 'auto', run: recording.toggleAuto },
    { keys: ['C'], help: 'Calibrate auto-record to the room', unless: whilePaused, run: recording.calibrate },
    { keys: ['m'], help: 'Meeting mode on or off', run: recording.toggleMeeting },
    {
      keys: ['z'],
      help: 'Pause and wipe the memory, or resume',
      hint: (state) => whilePaused(state) && 'resume',
      run: recording.togglePause,
    },
    {
      keys: ['R'],
      help: 'Retry failed takes, and the provider',
      hint: ({ status, live }) =>
        (status.provider.error || live.takes[live.selected]?.status === 'failed') && 'retry',
      run: retry,
    },
  ],
};

export const OUTPUTS: KeyGroup = {
  title: 'Outputs',
  scopes: ['live'],
  bindings: [
    {
      keys: ['c'],
      help: 'Copy to the clipboard, on or off',
      run: (app) => recording.toggleOutput(app, 'transcription.copy_to_clipboard', 'The clipboard output'),
    },
    {
      keys: ['j'],
      help: 'Type into the focused window, on or off',
      run: (app) =>
        recording.toggleOutput(app, 'transcription.inject_to_active_window', 'Typing into other windows'),
    },
    {
      keys: ['d'],
      help: "Append to Obsidian's daily note, on or off",
      run: (app) => recording.toggleOutput(app, 'transcription.write_to_daily_note', 'The daily note'),
    },
  ],
};

export const SESSION: KeyGroup = {
  title: 'Session and screens',
  scopes: ['live'],
  bindings: [
    {
      keys: ['s'],
      help: 'Save the session, and all later takes',
      hint: ({ status }) => hasUnsavedTakes(status) && 'save',
      run: (app) => saveLive(app),
    },
    { keys: ['l'], help: 'Library', hint: 'library', unless: whileCompact, run: openLibrary },
    { keys: ['/'], help: 'Search all transcripts', hint: 'search', unless: whileCompact, run: openSearch },
    { keys: ['i'], help: 'Choose the input', hint: 'input', unless: whileCompact, run: openInputs },
    { keys: ['p'], help: 'Settings', hint: 'settings', unless: whileCompact, run: openSettings },
    { keys: ['n'], help: 'Start a new session', hint: 'new', run: newSession },
    { keys: ['T'], help: 'Give the session a title', run: (app) => renameLive(app) },
    {
      keys: ['w'],
      help: "Write the session's note",
      hint: ({ status }) => status.system && 'note',
      unless: ({ live }) => live.takes.length === 0 && 'There are no takes yet.',
      run: writeNote,
    },
  ],
};
