import type { MessageBus } from 'dbus-native';
import { methodsOf, onSignal } from '../bus.ts';
import type { Hotkey } from '../setup/hotkey.ts';
import { type Keys, type ShortcutId, type ShortcutService, TITLES } from './shortcut.ts';

const COMPONENT = 'earshot';
const IDS = Object.keys(TITLES) as ShortcutId[];
const [IS_PRESENT, NO_AUTOLOADING] = [2, 4];
const QT_MODIFIERS = { shift: 0x2000000, ctrl: 0x4000000, alt: 0x8000000, super: 0x10000000 } as const;

const serviceOn = (bus: MessageBus) =>
  methodsOf(bus, 'org.kde.kglobalaccel', '/kglobalaccel', 'org.kde.KGlobalAccel');
const actionOf = (id: ShortcutId) => [COMPONENT, id, 'Earshot', TITLES[id]];

export const kglobalaccel: ShortcutService = {
  desktop: /kde/i,
  async listen(bus, keys, onKey) {
    for (const [member, isDown] of [
      ['globalShortcutPressed', true],
      ['globalShortcutReleased', false],
    ] as const)
      await onSignal(bus, 'org.kde.kglobalaccel.Component', member, ([component, id]) => {
        if (component === COMPONENT) onKey(id as ShortcutId, isDown);
      });
    await register(bus, keys, IS_PRESENT);
    return () => Promise.all(IDS.map((id) => serviceOn(bus)('setInactive', 'as', actionOf(id))));
  },
};

/** Sets the keys, whatever they were. Rejects when another program has one. */
export async function assignKeys(bus: MessageBus, keys: Keys): Promise<void> {
  const taken = await register(bus, keys, NO_AUTOLOADING);
  if (taken.length > 0) throw new Error(`another shortcut has the key for "${taken.join('" and "')}"`);
}

/** Also frees the keys of the desktop entry that bound them in earlier versions. */
export async function forgetKeys(bus: MessageBus): Promise<void> {
  const all = [
    ...IDS.map((id) => [COMPONENT, id]),
    ...['_launch', 'talk'].map((id) => ['earshot-keys.desktop', id]),
  ];
  for (const names of all) await serviceOn(bus)('unregister', 'ss', ...names);
}

/** Gives the titles of the actions that got no key. */
async function register(bus: MessageBus, keys: Keys, flags: number): Promise<string[]> {
  const call = serviceOn(bus);
  const without: string[] = [];
  for (const id of IDS) {
    const key = keys[id];
    if (!key) continue;
    await call('doRegister', 'as', actionOf(id));
    const given = await call<number[][][]>(
      'setShortcutKeys',
      'asa(ai)u',
      actionOf(id),
      [[[codeOf(key), 0, 0, 0]]],
      flags,
    );
    if (!given.flat(2).some(Boolean)) without.push(TITLES[id]);
  }
  return without;
}

const codeOf = ({ modifiers, qt }: Hotkey) => modifiers.reduce((code, name) => code | QT_MODIFIERS[name], qt);
