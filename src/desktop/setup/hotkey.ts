import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';

export type Modifier = 'ctrl' | 'alt' | 'shift' | 'super';

export interface Hotkey {
  readonly modifiers: readonly Modifier[];
  /** The key's XKB name. */
  readonly keysym: string;
  /** Its code in Qt, for KDE. */
  readonly qt: number;
}

const MODIFIERS: Readonly<Record<Modifier, RegExp>> = {
  ctrl: /^(ctrl|control|primary|strg)(_[lr])?$/,
  alt: /^(alt|mod1|option)(_[lr])?$/,
  shift: /^shift(_[lr])?$/,
  super: /^(super|cmd|win|meta|logo|mod4)(_[lr])?$/,
};

const QT_SPECIAL = 0x1000000;

/** Qt's code, the XKB name, and other spellings. */
const KEYS: readonly (readonly [number, string, ...string[]])[] = [
  [QT_SPECIAL, 'Escape', 'esc'],
  [QT_SPECIAL + 1, 'Tab'],
  [QT_SPECIAL + 3, 'BackSpace'],
  [QT_SPECIAL + 4, 'Return', 'enter'],
  [QT_SPECIAL + 6, 'Insert', 'ins'],
  [QT_SPECIAL + 7, 'Delete', 'del'],
  [QT_SPECIAL + 8, 'Pause'],
  [QT_SPECIAL + 9, 'Print', 'print_screen'],
  [QT_SPECIAL + 0x10, 'Home'],
  [QT_SPECIAL + 0x11, 'End'],
  [QT_SPECIAL + 0x12, 'Left'],
  [QT_SPECIAL + 0x13, 'Up'],
  [QT_SPECIAL + 0x14, 'Right'],
  [QT_SPECIAL + 0x15, 'Down'],
  [QT_SPECIAL + 0x16, 'Prior', 'pgup', 'page_up'],
  [QT_SPECIAL + 0x17, 'Next', 'pgdown', 'page_down'],
  [QT_SPECIAL + 0x26, 'Scroll_Lock', 'scrolllock'],
  [QT_SPECIAL + 0x55, 'Menu'],
  ...Object.entries({
    space: ' ',
    grave: '`',
    minus: '-',
    equal: '=',
    period: '.',
    slash: '/',
    apostrophe: "'",
    bracketleft: '[',
    bracketright: ']',
  }).map(([name, mark]) => [mark.charCodeAt(0), name, mark] as const),
];

export function keysOf(settings: Settings): { toggle: Hotkey; talk: Hotkey | undefined } {
  const toggle = parseHotkey(settings.global_hotkey, 'global_hotkey');
  const talkKey = settings.push_to_talk_hotkey;
  const talk = talkKey ? parseHotkey(talkKey, 'push_to_talk_hotkey') : undefined;
  // A key that was the toggle first stays the toggle.
  return { toggle, talk: JSON.stringify(talk) === JSON.stringify(toggle) ? undefined : talk };
}

/** Reads `<ctrl>+<alt>+space` as omega-13 writes it, and `Ctrl+Alt+Space`. `setting` is for the error. */
export function parseHotkey(text: string, setting: string): Hotkey {
  const names = text.toLowerCase().match(/[^\s<>+]+/g) ?? [];
  const key = keyNamed(names.pop() ?? '');
  const all = Object.keys(MODIFIERS) as Modifier[];
  const held = names.map((name) => all.find((modifier) => MODIFIERS[modifier].test(name)));
  if (key && !held.includes(undefined)) {
    return { modifiers: all.filter((modifier) => held.includes(modifier)), ...key };
  }
  throw new EarshotError(
    `${setting}: expected any of ctrl, alt, shift and super and then one key, such as <ctrl>+<alt>+space or <f9>, but got "${text}".`,
    'usage',
  );
}

function keyNamed(name: string): Omit<Hotkey, 'modifiers'> | undefined {
  if (/^[a-z\d]$/.test(name)) return { keysym: name, qt: name.toUpperCase().charCodeAt(0) };
  if (/^f([1-9]|1\d|2[0-4])$/.test(name))
    return { keysym: name.toUpperCase(), qt: QT_SPECIAL + 0x2f + Number(name.slice(1)) };
  const row = KEYS.find(([, ...spellings]) => spellings.some((spelling) => spelling.toLowerCase() === name));
  return row && { keysym: row[1], qt: row[0] };
}
