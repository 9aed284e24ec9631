import { cosmic } from './cosmic.ts';
import { gnome } from './gnome.ts';
import { kde } from './kde.ts';
import { niri } from './niri.ts';
import type { Plan, Wishes } from './plan.ts';
import { systemd } from './systemd.ts';
import { hyprland, i3, sway } from './window-managers.ts';

export const TARGETS = { systemd, hyprland, sway, i3, gnome, kde, niri, cosmic } satisfies Record<
  string,
  (wishes: Wishes) => Plan | Promise<Plan>
>;

export type Target = keyof typeof TARGETS;

export const TARGET_NAMES = Object.keys(TARGETS) as Target[];

/** The desktop that this process runs in, if it is one of the targets. */
export function currentDesktop(env = process.env): Target | undefined {
  if (env.HYPRLAND_INSTANCE_SIGNATURE) return 'hyprland';
  if (env.NIRI_SOCKET) return 'niri';
  // sway sets I3SOCK too.
  if (env.SWAYSOCK) return 'sway';
  if (env.I3SOCK) return 'i3';
  const names = (env.XDG_CURRENT_DESKTOP ?? env.DESKTOP_SESSION ?? '').toLowerCase().split(':');
  return TARGET_NAMES.find((name) => names.includes(name));
}
