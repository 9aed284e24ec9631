import { acceptDialog, closeDialog, moveInDialog } from '../actions/dialogs.ts';
import { openPage, scrollPage, stepOf } from '../actions/pages.ts';
import { quit } from '../actions/session.ts';
import { acceptModel, askLanguages, declineModel } from '../actions/welcome.ts';
import { helpLines, messageLines } from '../draw/pages.ts';
import { welcomeLines } from '../draw/welcome.ts';
import { isCompact, screenOf } from '../state/selectors.ts';
import type { ScreenName, State } from '../state/state.ts';
import { type Binding, type KeyGroup, LIST_KEYS, type Scope } from './binding.ts';
import { LIBRARY, SEARCH } from './library.ts';
import { OUTPUTS, RECORDING, SESSION, whileCompact } from './live.ts';
import { FIND, REWIND } from './rewind.ts';
import { FILTER, INPUTS, SETTINGS } from './setup.ts';
import { LIVE_TAKES, OPENED, TAKES } from './takes.ts';

/** Those where letters are keys, not text. */
const SCREENS: readonly ScreenName[] = [
  'live',
  'rewind',
  'library',
  'session',
  'inputs',
  'settings',
  'help',
  'messages',
];

const PAGES: KeyGroup = {
  title: 'Help and messages',
  scopes: ['help', 'messages'],
  bindings: [
    {
      keys: LIST_KEYS,
      help: 'Scroll',
      hint: 'scroll',
      run: (app, key) => scrollPage(app, stepOf(key, app.state), pageLines(app.state).length),
    },
    { keys: ['escape', '?', '!'], help: 'Back', hint: 'back', run: (app) => app.close(screenOf(app.state)) },
  ],
};

const DIALOGS: KeyGroup = {
  title: 'Questions',
  scopes: ['menu', 'form'],
  bindings: [
    { keys: ['enter'], help: 'Accept', hint: 'accept', run: (app) => acceptDialog(app) },
    {
      keys: ['up', 'down', 'tab', 'shift+tab'],
      help: 'Select an answer or a field',
      hint: ({ dialog }) => (dialog?.kind === 'form' ? dialog.questions.length > 1 && 'field' : 'select'),
      run: (app, key) => moveInDialog(app, key === 'up' || key === 'shift+tab' ? -1 : 1),
    },
    { keys: ['escape'], help: 'Cancel', hint: 'cancel', run: closeDialog },
  ],
};

const WELCOME: KeyGroup = {
  title: 'At the first launch',
  scopes: ['welcome'],
  bindings: [
    { keys: ['enter'], help: 'Take the proposed model', run: acceptModel },
    { keys: ['tab'], help: 'Name your languages', run: askLanguages },
    { keys: ['escape'], help: 'Keep the model', run: declineModel },
  ],
};

const ANY_SCREEN: KeyGroup = {
  title: 'On any screen',
  scopes: SCREENS,
  bindings: [
    { keys: ['?'], help: 'Help', hint: 'help', unless: whileCompact, run: (app) => openPage(app, 'help') },
    { keys: ['!'], help: 'All messages', unless: whileCompact, run: (app) => openPage(app, 'messages') },
    { keys: ['q'], help: 'Quit', hint: ({ screens }) => screens.length === 0 && 'quit', run: quit },
  ],
};

const ALWAYS: KeyGroup = {
  title: 'At any time',
  scopes: [...SCREENS, 'search', 'menu', 'form', 'filter', 'find'],
  bindings: [
    { keys: ['ctrl+c'], help: 'Quit at once, keeping everything', run: (app) => app.host.quit() },
    { keys: ['ctrl+l'], help: 'Draw the screen again', run: (app) => app.host.redraw() },
  ],
};

/** Where two bindings of a scope share a key, the earlier wins. */
export const KEY_TABLE: readonly KeyGroup[] = [
  RECORDING,
  TAKES,
  LIVE_TAKES,
  SESSION,
  OUTPUTS,
  REWIND,
  FIND,
  LIBRARY,
  SEARCH,
  OPENED,
  INPUTS,
  SETTINGS,
  FILTER,
  PAGES,
  DIALOGS,
  WELCOME,
  ANY_SCREEN,
  ALWAYS,
];

export function scopeOf(state: State): Scope {
  const screen = screenOf(state);
  if (!isCompact(state) && welcomeLines(state).length > 0) return 'welcome';
  if (!state.dialog && screen === 'rewind' && state.rewind.finding) return 'find';
  return state.dialog?.kind ?? (screen === 'settings' && state.preferences.filtering ? 'filter' : screen);
}

/** The first launch's question leaves the live screen all its other keys. */
export function bindingsOf(scope: Scope): Binding[] {
  const own = KEY_TABLE.filter(({ scopes }) => scopes.includes(scope)).flatMap(({ bindings }) => bindings);
  if (scope !== 'welcome') return own;
  const taken = own.flatMap(({ keys }) => keys);
  return [...own, ...bindingsOf('live').filter(({ keys }) => !keys.some((key) => taken.includes(key)))];
}

/** Help starts with the keys of the screen that it was opened from. */
export function pageLines(state: State) {
  const width = state.size.columns - 4;
  if (screenOf(state) === 'messages') return messageLines(state, width);
  const under = state.screens.at(-2) ?? 'live';
  const near = KEY_TABLE.filter(({ scopes }) => scopes.includes(under));
  return helpLines([near, KEY_TABLE.filter((group) => !near.includes(group))], width);
}
