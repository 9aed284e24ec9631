import { onSignal } from '../bus.ts';
import { Portal, vardict } from '../portal.ts';
import { type ShortcutService, TITLES } from './shortcut.ts';

/** The name of the desktop entry, by which the portal knows Earshot again. */
export const APP_ID = 'app.earshot.Earshot';
const MODIFIERS = { ctrl: 'CTRL', alt: 'ALT', shift: 'SHIFT', super: 'LOGO' } as const;

/** The GlobalShortcuts portal, for the talk key. The desktop asks the user the first time. */
export const globalShortcuts: ShortcutService = {
  desktop: /gnome/i,
  async listen(bus, { talk }, onKey) {
    if (!talk) return async () => {};
    const portal = new Portal(bus, 'GlobalShortcuts');
    await portal.register(APP_ID);
    const session = await portal.createSession();
    for (const member of ['Activated', 'Deactivated'])
      await onSignal(bus, portal.face, member, ([handle, id]) => {
        if (handle === session && id === 'talk') onKey(id, member === 'Activated');
      });
    const trigger = [...talk.modifiers.map((name) => MODIFIERS[name]), talk.keysym].join('+');
    const wanted = [
      [
        'talk',
        vardict([
          ['description', 's', TITLES.talk],
          ['preferred_trigger', 's', trigger],
        ]),
      ],
    ];
    const { shortcuts } = await portal.request('BindShortcuts', 'oa(sa{sv})s', [session, wanted, '']);
    if (!Array.isArray(shortcuts) || shortcuts.length === 0) throw new Error('the desktop bound no key');
    return async () => {};
  },
};
