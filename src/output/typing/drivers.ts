import type { Settings } from '../../config/schema.ts';
import type { DRIVER_NAMES } from '../../config/sections/outputs.ts';
import { findTool, runTool } from '../../support/tools.ts';
import { currentDisplay, isGnome } from '../display.ts';
import { type Chord, MODIFIER_CODES, strokesOf } from './keys.ts';
import { mutter, portal } from './remote-desktop.ts';

export type DriverName = (typeof DRIVER_NAMES)[number];

/** A way to press keys. Failures are clauses naming the cause. */
export interface Driver {
  /** Any other needs the program of its name. */
  readonly isBuiltIn?: boolean;
  /** Gets ready to press, which may ask the user. */
  open?(): Promise<unknown>;
  /** Whether modifiers that the user holds change what it presses. */
  meetsHeldKeys?(): boolean;
  press(chord: Chord): Promise<unknown>;
  /** Only where any character arrives exactly, on any layout. */
  type?(text: string): Promise<unknown>;
  /** Presses nothing. Rejects when `press` would fail, as far as that can be told. */
  check?(): Promise<unknown>;
}

const X11_MODIFIERS = MODIFIER_CODES.map((code) => String(code + 8));
const KEYSYMS: Readonly<Record<string, string>> = { insert: 'Insert', enter: 'Return' };
const SEND_KEYS: Readonly<Record<Chord, string>> = {
  'shift+insert': '+{INSERT}',
  'ctrl+v': '^v',
  'ctrl+shift+v': '^+v',
  enter: '{ENTER}',
};

export const DRIVERS: Readonly<Record<DriverName, Driver>> = {
  mutter,
  portal,
  // Its keyboard is a device of its own, with its own layout and modifiers.
  wtype: {
    press(chord) {
      const { modifiers, keysym } = split(chord);
      const each = (flag: string) => modifiers.flatMap((modifier) => [flag, modifier]);
      // GTK 3 finds no shortcut on the last key of a layout, so a release that means nothing adds one more.
      return runTool('wtype', [...each('-M'), '-k', keysym, ...each('-m'), '-p', 'VoidSymbol']);
    },
    // It decodes by the locale, and stops at the first character that the locale lacks.
    type: (text) => runTool('wtype', ['-'], { input: text, env: { LC_ALL: 'C.UTF-8' }, timeoutMs: 30_000 }),
    check: () => runTool('wtype', ['-s', '1']),
  },
  eitype: {
    press(chord) {
      const { modifiers, key } = split(chord);
      const held = modifiers.flatMap((modifier) => ['-M', modifier]);
      // The first use waits for the user to allow it.
      return runTool('eitype', [...held, ...(key === 'v' ? [key] : ['-k', key])], { timeoutMs: 30_000 });
    },
  },
  dotool: {
    press: (chord) => runTool('dotool', [], { input: `key ${chord}\n` }),
    check: () => runTool('dotool', []),
  },
  xdotool: {
    // Not `--clearmodifiers`, which presses them again though the user may have let go, and turns Caps Lock off.
    press(chord) {
      const { modifiers, keysym } = split(chord);
      const keys = [...modifiers, keysym].join('+');
      return runTool('xdotool', ['keyup', '--delay', '0', ...X11_MODIFIERS, 'key', keys]);
    },
    check: () => runTool('xdotool', ['getmouselocation']),
  },
  ydotool: {
    async press(chord) {
      await requireNewYdotool();
      const strokes = strokesOf(chord).map(([code, isDown]) => `${code}:${Number(isDown)}`);
      await runTool('ydotool', ['key', ...strokes], { complainsOnStdout: true });
    },
    async check() {
      await requireNewYdotool();
      await runTool('ydotool', ['key', '0:0'], { complainsOnStdout: true });
    },
  },
  osascript: {
    press(chord) {
      const action = chord === 'enter' ? 'key code 36' : 'keystroke "v" using command down';
      return runTool('osascript', ['-e', `tell application "System Events" to ${action}`], {
        timeoutMs: 30_000,
      });
    },
  },
  powershell: {
    press(chord) {
      const script = [
        'Add-Type -AssemblyName System.Windows.Forms',
        "for ($i = 0; $i -lt 100 -and [Windows.Forms.Control]::ModifierKeys -ne 'None'; $i++) { Start-Sleep -Milliseconds 30 }",
        `[Windows.Forms.SendKeys]::SendWait('${SEND_KEYS[chord]}')`,
      ].join('; ');
      return runTool('powershell', ['-NoProfile', '-Command', script], { timeoutMs: 15_000 });
    },
  },
};

/** The drivers to try, in order. */
export function driverChain(settings: Pick<Settings, 'typing.drivers'>): DriverName[] {
  const chosen = settings['typing.drivers'].map((name) => name.toLowerCase() as DriverName);
  if (chosen.length > 0) return [...new Set(chosen)];
  const display = currentDisplay();
  if (display === 'macos') return ['osascript'];
  if (display === 'windows') return ['powershell'];
  if (display !== 'wayland')
    return ['xdotool', ...(isGnome() ? (['mutter'] as const) : []), 'dotool', 'ydotool'];
  // GNOME and KDE lack the protocol that wtype speaks. On Wayland xdotool succeeds and reaches nobody.
  const tools = ['eitype', 'dotool', 'ydotool'] as const;
  if (isGnome()) return ['mutter', 'portal', ...tools];
  return /kde/i.test(process.env.XDG_CURRENT_DESKTOP ?? '')
    ? ['portal', ...tools]
    : ['wtype', ...tools, 'portal'];
}

/** Throws a clause when its program is missing. */
export function driverNamed(name: DriverName): Driver {
  if (!DRIVERS[name].isBuiltIn && !findTool(name)) throw new Error(`${name} is not installed`);
  return DRIVERS[name];
}

/** Whether the driver types key by key: when asked to, or when nothing is there to paste with. */
export function typesKeys(
  driver: Driver,
  settings: Settings,
): driver is Driver & Pick<Required<Driver>, 'type'> {
  return driver.type !== undefined && (settings['typing.method'] === 'keys' || !findTool('wl-copy'));
}

function split(chord: Chord): { modifiers: string[]; key: string; keysym: string } {
  const modifiers = chord.split('+');
  const key = modifiers.pop() ?? '';
  return { modifiers, key, keysym: KEYSYMS[key] ?? key };
}

/** Version 0.1, which Debian and Ubuntu ship, would take key codes for digits to type. */
async function requireNewYdotool(): Promise<void> {
  const help = await runTool('ydotool', ['--help']).catch(() => '');
  if (!help || /recorder/.test(help)) throw new Error('ydotool is older than 1.0');
}
