import { acceptDialog, answerQuestion } from '../actions/dialogs.ts';
import { typeFind } from '../actions/rewind.ts';
import { typeQuery } from '../actions/search.ts';
import type { App } from '../state/app.ts';
import { attempt, notify } from '../state/notices.ts';
import { characterOf, type Input } from '../terminal/input.ts';
import { type Entry, edited, inserted } from '../text/entry.ts';
import { bindingsOf, scopeOf } from './table.ts';

/** How long after a burst of text the rest of it may still arrive. */
const BURST_MS = 100;
const PASTE_IGNORED = 'Pasted text was ignored: there is no field to type in.';

/** Gives the function that acts on each read from the terminal. */
export function dispatcher(app: App): (inputs: readonly Input[]) => void {
  let burstAt = -Infinity;
  return (inputs) => {
    const isBurst = !fieldOf(app) && (looksPasted(inputs) || performance.now() - burstAt < BURST_MS);
    if (isBurst) {
      burstAt = performance.now();
      notify(app, 'info', PASTE_IGNORED);
    }
    let wasTyping = false;
    for (const input of inputs) {
      if (input.type === 'focus') app.request('terminal', { focused: input.focused }).catch(() => {});
      else if (input.type === 'paste') void attempt(app, () => paste(app, input.text));
      // A line break in unmarked pasted text closes the field. The lines after it are no keys.
      else if (!isBurst && (!wasTyping || fieldOf(app))) {
        wasTyping = Boolean(fieldOf(app) && characterOf(input.key)) || wasTyping;
        void attempt(app, () => press(app, input.key));
      }
    }
  };
}

export function press(app: App, key: string): unknown {
  const { state } = app;
  const binding = bindingsOf(scopeOf(state)).find(({ keys }) => keys.includes(key));
  const reason = binding?.unless?.(state);
  if (reason) return notify(app, 'info', reason);
  if (binding) return binding.run(app, key);
  if (state.dialog?.kind === 'menu') {
    const index = state.dialog.choices.findIndex((choice) => choice.key === key.toLowerCase());
    return index >= 0 && acceptDialog(app, index);
  }
  const field = fieldOf(app);
  const character = characterOf(key);
  const entry = field && (character ? inserted(field.entry, character) : edited(field.entry, key));
  return entry && field?.change(entry);
}

function paste(app: App, text: string): unknown {
  const field = fieldOf(app);
  return field ? field.change(inserted(field.entry, text)) : notify(app, 'info', PASTE_IGNORED);
}

/** Some terminals do not mark a paste. No hand gets three different letters into one read. */
function looksPasted(inputs: readonly Input[]): boolean {
  const characters = inputs.flatMap((input) => (input.type === 'key' && characterOf(input.key)) || []);
  return new Set(characters).size >= 3;
}

/** Where typed text goes now, if anywhere. */
function fieldOf(app: App): { entry: Entry; change(entry: Entry): unknown } | undefined {
  const { dialog, library, preferences, rewind } = app.state;
  const scope = scopeOf(app.state);
  if (dialog?.kind === 'form') {
    const entry = dialog.questions[dialog.selected]?.entry;
    return entry && { entry, change: (typed) => dialog.busy || answerQuestion(app, dialog, typed) };
  }
  if (scope === 'search') return { entry: library.query, change: (query) => typeQuery(app, query) };
  if (scope === 'find' && rewind.finding)
    return { entry: rewind.finding, change: (typed) => typeFind(app, typed) };
  if (scope !== 'filter') return undefined;
  return { entry: preferences.filter, change: (filter) => app.patch('preferences', { filter, selected: 0 }) };
}
