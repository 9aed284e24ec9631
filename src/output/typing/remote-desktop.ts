// Key presses over D-Bus, for desktops that let no tool press them.
import { setTimeout as sleep } from 'node:timers/promises';
import type { MessageBus } from 'dbus-native';
import { readState, writeState } from '../../config/state.ts';
import { closeBus, methodsOf, openSessionBus, withBus } from '../../desktop/bus.ts';
import { type Options, Portal } from '../../desktop/portal.ts';
import { isGnome } from '../display.ts';
import type { Driver } from './drivers.ts';
import { MODIFIER_CODES, strokesOf } from './keys.ts';

const MUTTER = 'org.gnome.Mutter.RemoteDesktop';
const MUTTER_PATH = '/org/gnome/Mutter/RemoteDesktop';
/** Events closer than this may change places. */
const BETWEEN_KEYS_MS = 5;
/** The desktop shows a sign while a session is open. */
const IDLE_MS = 5000;
const [KEYBOARD, UNTIL_REVOKED] = [1, 2];

interface Keyboard {
  send(code: number, isDown: boolean): Promise<unknown>;
  /** Opening it again would ask the user again. */
  readonly isPrecious?: boolean;
}

/** GNOME's own interface. It asks nothing, and refuses to release a key that the user holds. */
export const mutter: Driver = {
  ...sessionDriver([], async (bus) => {
    const path = await methodsOf(bus, MUTTER, MUTTER_PATH, MUTTER)<string>('CreateSession');
    const call = methodsOf(bus, MUTTER, path, `${MUTTER}.Session`);
    await call('Start');
    return { send: (code, isDown) => call('NotifyKeyboardKeycode', 'ub', code, isDown) };
  }),
  check: () =>
    withBus(async (bus) => {
      if (!(await bus.invokeDbus({ member: 'NameHasOwner', signature: 's', body: [MUTTER] })))
        throw new Error('GNOME Shell is not running');
    }),
};

export const portal: Driver = {
  ...sessionDriver(MODIFIER_CODES, async (bus) => {
    const remote = new Portal(bus, 'RemoteDesktop');
    const remembers = (await remote.version()) >= 2;
    const { restoreToken } = await readState();
    const restore: Options = typeof restoreToken === 'string' ? [['restore_token', 's', restoreToken]] : [];
    const lasting: Options = remembers ? [['persist_mode', 'u', UNTIL_REVOKED], ...restore] : [];
    const session = await remote.createSession();
    await remote.request('SelectDevices', 'o', [session], [['types', 'u', KEYBOARD], ...lasting]);
    const { devices, restore_token } = await remote.request('Start', 'os', [session, '']);
    // A token serves once.
    if (remembers) await writeState({ restoreToken: restore_token }).catch(() => {});
    if (devices !== undefined && !(Number(devices) & KEYBOARD))
      throw new Error('the desktop did not allow key presses');
    return {
      send: (code, isDown) =>
        remote.call('NotifyKeyboardKeycode', 'oa{sv}iu', session, [], code, Number(isDown)),
      isPrecious: !restore_token,
    };
  }),
  check: () => withBus((bus) => new Portal(bus, 'RemoteDesktop').version()),
};

/** `released` are keys that it lets go of first, in case the user holds them. */
function sessionDriver(released: readonly number[], connect: (bus: MessageBus) => Promise<Keyboard>): Driver {
  let session: { bus: MessageBus; keyboard: Keyboard; address: unknown } | undefined;
  let idle: NodeJS.Timeout | undefined;
  const close = () => {
    if (session) closeBus(session.bus);
    session = undefined;
  };
  const open = async () => {
    clearTimeout(idle);
    const address = process.env.DBUS_SESSION_BUS_ADDRESS;
    if (session?.address !== address) close();
    if (!session) {
      const bus = await openSessionBus();
      const keyboard = await connect(bus).catch((error) => {
        closeBus(bus);
        throw error;
      });
      (bus.connection.stream as { unref?(): void }).unref?.();
      session = { bus, keyboard, address };
    }
    if (!session.keyboard.isPrecious) idle = setTimeout(close, IDLE_MS).unref();
    return session.keyboard;
  };
  return {
    isBuiltIn: true,
    open,
    // Mutter, behind the portal too, ignores the release of a key that is really down.
    meetsHeldKeys: () => released.length === 0 || isGnome(),
    async press(chord) {
      const strokes = strokesOf(chord);
      const begin = async () => {
        const keyboard = await open();
        await Promise.allSettled(released.map((code) => keyboard.send(code, false)));
        await keyboard.send(...(strokes[0] as [number, boolean]));
        return keyboard;
      };
      // The desktop ends a session when the screen locks, or when the user says so.
      const keyboard = await begin().catch(() => {
        close();
        return begin();
      });
      for (const stroke of strokes.slice(1)) {
        await sleep(BETWEEN_KEYS_MS);
        await keyboard.send(...stroke).catch((error) => {
          close();
          throw error;
        });
      }
    },
  };
}
