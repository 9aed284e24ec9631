import { readdir, readFile } from 'node:fs/promises';
import type { MessageBus } from 'dbus-native';
import { runTool } from '../support/tools.ts';
import { closeBus, openSessionBus } from './bus.ts';

/** Each desktop's name for it, with the interface where that differs. */
const SCREEN_SAVERS = [
  ['org.gnome.Shell.ScreenShield', 'org.gnome.ScreenSaver'],
  ...['gnome', 'freedesktop', 'cinnamon', 'mate', 'xfce'].map((desktop) => [`org.${desktop}.ScreenSaver`]),
];
/** These tell no bus, and run only while the screen is locked. */
const LOCKERS = /^(swaylock|hyprlock|waylock|gtklock|i3lock|slock|xsecurelock|physlock)$/;

/** Whether the user's screen is locked, as far as a Linux desktop tells. */
export async function isScreenLocked(): Promise<boolean> {
  if (process.platform !== 'linux') return false;
  const answers = await Promise.all(
    [askScreenSavers, askLogind, findLocker].map((ask) => ask().catch(() => false)),
  );
  return answers.includes(true);
}

async function askScreenSavers(): Promise<boolean> {
  const bus = await openSessionBus();
  try {
    // Calling a name that nobody has would start its service.
    const names = await bus.invokeDbus<string[]>({ member: 'ListNames' });
    const present = SCREEN_SAVERS.filter(([name = '']) => names.includes(name));
    return (await Promise.all(present.map(([name = '', face = name]) => isActive(bus, name, face)))).includes(
      true,
    );
  } finally {
    closeBus(bus);
  }
}

function isActive(bus: MessageBus, destination: string, face: string): Promise<boolean> {
  const call = { destination, interface: face, path: `/${face.replaceAll('.', '/')}`, member: 'GetActive' };
  return bus.invoke<boolean>(call).catch(() => false);
}

/** For desktops that have no screen saver on the bus, such as niri and COSMIC. */
async function askLogind(): Promise<boolean> {
  if (!/niri|cosmic/i.test(process.env.XDG_CURRENT_DESKTOP ?? '')) return false;
  return (
    (await runTool('loginctl', ['show-session', 'auto', '--property=LockedHint', '--value'])).trim() === 'yes'
  );
}

async function findLocker(): Promise<boolean> {
  if (/gnome|kde/i.test(process.env.XDG_CURRENT_DESKTOP ?? '')) return false;
  const pids = (await readdir('/proc')).filter((name) => /^\d+$/.test(name));
  const states = await Promise.all(
    pids.map((pid) => readFile(`/proc/${pid}/status`, 'latin1').catch(() => '')),
  );
  return states.some(
    (text) =>
      LOCKERS.test(/^Name:\s*(.*)/.exec(text)?.[1] ?? '') &&
      !/\nState:\s*Z/.test(text) &&
      text.includes(`\nUid:\t${process.getuid?.()}\t`),
  );
}
