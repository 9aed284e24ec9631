import type { App } from '../state/app.ts';
import type { ScreenName, State } from '../state/state.ts';

/** What has the keyboard: a screen, a dialog, the settings filter, rewind's find field, or the first launch's question. */
export type Scope = ScreenName | 'menu' | 'form' | 'filter' | 'find' | 'welcome';

/** One record feeds dispatch, the footer, help and the keys page. */
export interface Binding {
  readonly keys: readonly string[];
  readonly help: string;
  /** Its word in the footer, while it should be there. */
  readonly hint?: string | ((state: State) => string | false | null | undefined);
  /** Its keys in the footer, where the first alone would mislead. */
  readonly caps?: string;
  /** Why it does nothing now, if that is so. */
  unless?(state: State): string | false | undefined;
  run(app: App, key: string): unknown;
}

export interface KeyGroup {
  readonly title: string;
  readonly scopes: readonly Scope[];
  readonly bindings: readonly Binding[];
}

/** A binding that acts on the selected item, and is off while there is none. */
export function onSelected<Item>(pick: (state: State) => Item | undefined, none: string) {
  return (
    binding: Omit<Binding, 'run' | 'unless'> & {
      unless?(item: Item, state: State): string | false | undefined;
      run(app: App, item: Item): unknown;
    },
  ): Binding => ({
    ...binding,
    unless(state) {
      const item = pick(state);
      return item === undefined ? none : binding.unless?.(item, state);
    },
    run: (app) => binding.run(app, pick(app.state) as Item),
  });
}

export const LIST_KEYS = ['up', 'down', 'pageup', 'pagedown', 'home', 'end'];

const NAMES: Readonly<Record<string, string>> = {
  up: '↑',
  down: '↓',
  left: '←',
  right: '→',
  escape: 'Esc',
  pageup: 'PgUp',
  pagedown: 'PgDn',
  delete: 'Del',
};

/** As printed on a keyboard: `Space`, `Ctrl+C`, `g`. */
export function keyName(key: string): string {
  if (key.length === 1) return key;
  const capital = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);
  return key.replace(/\w+/g, (word) => NAMES[word] ?? capital(word));
}

export function keyNames({ keys }: Binding): string[] {
  return keys.length > 6 ? [`${keys[0]}-${keys.at(-1)}`] : keys.map(keyName);
}
