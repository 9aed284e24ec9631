import { readFile } from 'node:fs/promises';
import type { Settings } from '../../config/schema.ts';
import { notificationServer } from '../../desktop/notify.ts';
import { presentBindings } from '../../desktop/setup/present.ts';
import { currentDesktop } from '../../desktop/setup/targets.ts';
import { isOverSsh } from '../../output/clipboard/copy.ts';
import { desktopClipboard, pasteSources } from '../../output/clipboard/selections.ts';
import { currentDisplay, NO_DISPLAY } from '../../output/display.ts';
import {
  DRIVERS,
  type DriverName,
  driverChain,
  driverNamed,
  typesKeys,
} from '../../output/typing/drivers.ts';
import { reasonOf } from '../../support/errors.ts';
import { type Finding, ifOn, off, ok, type Patient, warning } from './check.ts';

const FIXES: Readonly<Record<DriverName, string>> = {
  mutter: 'It needs GNOME.',
  portal: "Install xdg-desktop-portal and this desktop's back end for it.",
  wtype: 'Install wtype. It needs sway, Hyprland or the like.',
  eitype: 'Install it with `cargo install eitype`, and allow remote input when the desktop asks.',
  dotool: 'Install dotool and join the group `input`.',
  xdotool: 'Install xdotool. It needs X11.',
  ydotool: 'Install ydotool 1.0 or later, and start ydotoold.',
  osascript: 'Allow the terminal under Privacy & Security, Accessibility.',
  powershell: 'Put Windows PowerShell on PATH.',
};

/** The other checks see this terminal's desktop. An engine that a service started may see none. */
export async function checkEngine({ status }: Patient): Promise<Finding> {
  if (!status) return off('Not running. Start it with `earshot`, or at each login with `earshot setup`.');
  const name = currentDisplay() === 'wayland' ? 'WAYLAND_DISPLAY' : 'DISPLAY';
  const theirs = await readFile(`/proc/${status.pid}/environ`, 'utf8').catch(() => undefined);
  if (process.env[name] && theirs && !theirs.split('\0').includes(`${name}=${process.env[name]}`)) {
    return warning(
      `It runs without this desktop's ${name}, so it cannot copy or type here. Start it again from this terminal, or run: systemctl --user import-environment ${name} && systemctl --user restart earshot`,
    );
  }
  return ok(`version ${status.version}, process ${status.pid}, ${status.state}`);
}

export async function checkHotkeys(): Promise<Finding> {
  const target = process.platform === 'linux' && currentDesktop();
  if (!target) return off('This is no desktop that `earshot setup` knows.');
  const bindings = await presentBindings(target);
  if (/(start|toggle) --preroll 0\.5/.test(bindings))
    return warning(
      `The talk key runs \`start\` or \`toggle\`, so it would end a meeting. Run: earshot setup ${target} --install`,
    );
  return bindings ? ok(`set up for ${target}`) : off('None is set up. Run: earshot setup --install');
}

export function checkClipboard({ settings }: Patient): Promise<Finding> {
  return ifOn(settings['transcription.copy_to_clipboard'], async () => {
    if (isOverSsh()) return 'through the terminal (OSC 52), while the app is open';
    const clipboard = desktopClipboard();
    await clipboard.read().catch((error) => {
      throw new Error(
        `${reasonOf(error)}. Check DISPLAY and WAYLAND_DISPLAY, and install xclip or wl-clipboard`,
      );
    });
    return `on ${currentDisplay()}`;
  });
}

export function checkTyping({ settings }: Patient): Promise<Finding> {
  return ifOn(settings['transcription.inject_to_active_window'], async () => {
    if (!currentDisplay()) throw new Error(NO_DISPLAY);
    const reasons: string[] = [];
    for (const name of driverChain(settings)) {
      try {
        await driverNamed(name).check?.();
      } catch (error) {
        reasons.push(`${reasonOf(error)}. ${FIXES[name]}`);
        continue;
      }
      return `through ${name}, ${await methodOf(name, settings)}`;
    }
    throw new Error(['one of these is needed:', ...reasons].join('\n'));
  });
}

export async function checkNotifications({ settings }: Patient): Promise<Finding> {
  if (!settings.desktop_notifications) return off('desktop_notifications is false.');
  if (process.platform !== 'linux') return ok('through the system');
  return notificationServer().then(
    (name) => ok(`through ${name}`),
    (error) =>
      warning(
        `None can be shown: ${reasonOf(error)}. Run a notification server such as mako or dunst, or set desktop_notifications to false.`,
      ),
  );
}

async function methodOf(name: DriverName, settings: Settings): Promise<string> {
  if (typesKeys(DRIVERS[name], settings)) return 'key by key';
  await pasteSources(settings['typing.paste_key'] === 'shift+insert');
  return 'by pasting';
}
