import type { MessageBus } from 'dbus-native';
import type { Hotkey } from '../setup/hotkey.ts';

export type ShortcutId = 'toggle' | 'talk';
export type Keys = Readonly<Record<ShortcutId, Hotkey | undefined>>;

export const TITLES: Readonly<Record<ShortcutId, string>> = { toggle: 'Keep what was said', talk: 'Dictate' };

/** A desktop's service that tells a running program of a key's press and of its release. */
export interface ShortcutService {
  /** The desktop it belongs to. */
  readonly desktop: RegExp;
  /** `keys` yield to those that the user has chosen in the desktop's settings. Gives the function that lets them go. */
  listen(
    bus: MessageBus,
    keys: Keys,
    onKey: (id: ShortcutId, isDown: boolean) => void,
  ): Promise<() => Promise<unknown>>;
}
