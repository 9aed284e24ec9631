import type { LibrarySession } from '../../session/library/library.ts';
import * as library from '../actions/library.ts';
import { stepOf } from '../actions/pages.ts';
import { repeatSession } from '../actions/repeat.ts';
import { openHit, openSearch, selectHit } from '../actions/search.ts';
import { type KeyGroup, LIST_KEYS, onSelected } from './binding.ts';

const onSession = onSelected(library.selectedSession, 'There are no sessions yet.');
const readOnly = ({ state, problem }: LibrarySession) =>
  problem ?? (state === 'omega-13' && 'Sessions saved by omega-13 are read-only.');

export const LIBRARY: KeyGroup = {
  title: 'Library',
  scopes: ['library'],
  bindings: [
    {
      keys: LIST_KEYS,
      help: 'Select a session',
      run: (app, key) => library.selectSession(app, stepOf(key, app.state)),
    },
    onSession({ keys: ['enter'], help: 'Open it', hint: 'open', run: library.enterSession }),
    { keys: ['/'], help: 'Search all transcripts', hint: 'search', run: openSearch },
    onSession({
      keys: ['r'],
      help: 'Rename it',
      hint: 'rename',
      unless: readOnly,
      run: library.renameSession,
    }),
    onSession({ keys: ['s'], help: 'Save it', hint: 'save', unless: readOnly, run: library.saveSession }),
    onSession({
      keys: ['t'],
      help: 'Transcribe it again',
      hint: 'transcribe',
      unless: (session, { repeat }) =>
        readOnly(session) || (repeat && 'A session is being transcribed again already.'),
      run: repeatSession,
    }),
    onSession({
      keys: ['x', 'delete'],
      help: 'Delete it',
      hint: 'delete',
      unless: (session, state) =>
        (!session.problem && readOnly(session)) ||
        (library.isLive(state, session) && 'This session is live. Start a new one first.'),
      run: library.deleteSession,
    }),
    { keys: ['u'], help: 'The trash: restore a session, or empty it', hint: 'trash', run: library.openTrash },
    { keys: ['escape', 'l'], help: 'Back', hint: 'back', run: (app) => app.close('library') },
  ],
};

export const SEARCH: KeyGroup = {
  title: 'Search',
  scopes: ['search'],
  bindings: [
    { keys: ['enter'], help: 'Play from the match', hint: 'play from here', run: openHit },
    {
      keys: ['up', 'down', 'pageup', 'pagedown'],
      help: 'Select a match',
      hint: 'select',
      run: (app, key) => selectHit(app, stepOf(key, app.state)),
    },
    { keys: ['escape'], help: 'Back', hint: 'back', run: (app) => app.close('search') },
  ],
};
