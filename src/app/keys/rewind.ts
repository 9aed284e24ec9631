import * as rewind from '../actions/rewind.ts';
import type { App } from '../state/app.ts';
import type { State } from '../state/state.ts';
import { entryOf } from '../text/entry.ts';
import type { KeyGroup } from './binding.ts';

const withoutSpeech = ({ rewind: { utterances } }: State) =>
  utterances ? utterances.length === 0 && 'No speech was found.' : 'Still looking for speech.';

const withoutText = ({ rewind }: State) =>
  rewind.lines.length === 0 && (rewind.problem ?? 'No words have been found.');
const withText = (hint: string) => (state: State) => !withoutText(state) && hint;
const sign = (key: string, ...back: string[]) => (back.includes(key) ? -1 : 1);
const stopFinding = (app: App) => app.patch('rewind', { finding: undefined });

export const REWIND: KeyGroup = {
  title: 'Rewind',
  scopes: ['rewind'],
  bindings: [
    { keys: ['enter'], help: 'Keep the selection as a take', hint: () => 'keep', run: rewind.keepSelection },
    {
      keys: ['y', 'c'],
      help: 'Copy the selected text, and keep nothing',
      hint: withText('copy'),
      unless: withoutText,
      run: rewind.copySelection,
    },
    {
      keys: ['/'],
      help: 'Find a word, and select its line',
      hint: withText('find'),
      unless: ({ rewind }) => rewind.lines.length === 0 && rewind.problem,
      run: (app) => rewind.typeFind(app, entryOf('')),
    },
    {
      keys: ['left', 'right'],
      help: 'Move the point by a second',
      hint: (state) => withoutText(state) && '1 s',
      run: (app, key) => rewind.moveEdge(app, key === 'left' ? -1 : 1),
    },
    {
      keys: ['up', 'down'],
      help: 'Move the point by a line or, with no text, by an utterance',
      hint: (state) => (withoutText(state) ? 'utterance' : 'line'),
      unless: withoutSpeech,
      run: (app, key) => rewind.moveEdgeByUtterance(app, key === 'up' ? -1 : 1),
    },
    {
      keys: ['b', 'w'],
      caps: 'b w',
      help: 'Move the point by a word, back or on',
      hint: withText('word'),
      unless: withoutText,
      run: (app, key) => rewind.moveEdgeByWord(app, sign(key, 'b')),
    },
    {
      keys: ['-', '+'],
      caps: '-+',
      help: 'Zoom out or in',
      hint: () => 'zoom',
      run: (app, key) => rewind.zoom(app, key === '-' ? 3 : 1 / 3),
    },
    {
      keys: ['space'],
      help: 'Hear the selection, or stop',
      hint: ({ status }) => (status.playback ? 'stop' : 'hear'),
      run: rewind.hearSelection,
    },
    {
      keys: ['tab'],
      help: 'Switch between the in and the out point',
      hint: 'in/out',
      run: rewind.switchEdge,
    },
    { keys: ['escape', 'r'], help: 'Back, keeping nothing', hint: 'back', run: rewind.closeRewind },
    {
      keys: ['[', ']'],
      help: 'Select the previous or the next line alone',
      hint: (state) => (withoutText(state) ? 'one utterance' : 'one line'),
      unless: withoutSpeech,
      run: (app, key) => rewind.selectUtterance(app, key === '[' ? -1 : 1),
    },
    { keys: ['='], help: 'Zoom in', run: (app) => rewind.zoom(app, 1 / 3) },
    {
      keys: ['n', 'N'],
      help: 'Select the match before, or the one after',
      unless: withoutText,
      run: (app, key) => rewind.selectMatch(app, sign(key, 'n')),
    },
    {
      keys: ['pageup', 'pagedown'],
      help: 'Move the point by a tenth of the view',
      run: (app, key) =>
        rewind.moveEdge(
          app,
          (sign(key, 'pageup') * (app.state.rewind.view.end - app.state.rewind.view.start)) / 10,
        ),
    },
    {
      keys: ['shift+left', 'shift+right'],
      help: 'Move the point by 10 seconds',
      run: (app, key) => rewind.moveEdge(app, key === 'shift+left' ? -10 : 10),
    },
    {
      keys: [',', '.'],
      help: 'Move the point by a tenth of a second',
      run: (app, key) => rewind.moveEdge(app, key === ',' ? -0.1 : 0.1),
    },
    {
      keys: ['home', 'end'],
      help: 'Move the point as far as it goes',
      run: (app, key) => rewind.moveEdge(app, key === 'home' ? -Infinity : Infinity),
    },
    { keys: ['a'], help: 'Select everything', hint: 'all', run: rewind.selectAll },
  ],
};

export const FIND: KeyGroup = {
  title: 'Finding a word in rewind',
  scopes: ['find'],
  bindings: [
    { keys: ['enter'], help: 'Stay at this line', hint: 'this line', run: stopFinding },
    {
      keys: ['up', 'down'],
      help: 'Select an earlier or a later match',
      hint: 'other matches',
      run: (app, key) => rewind.selectMatch(app, sign(key, 'up')),
    },
    {
      keys: ['escape'],
      help: 'Stop finding',
      hint: 'cancel',
      run: (app) => app.patch('rewind', { finding: undefined, query: '' }),
    },
  ],
};
