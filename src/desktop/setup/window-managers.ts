import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import type { Hotkey } from './hotkey.ts';
import { inConfigHome, launchLine, type Plan, type Wishes } from './plan.ts';
import { START_WITH_SESSION } from './systemd.ts';

const X_MODIFIERS = { ctrl: 'Control', alt: 'Mod1', shift: 'Shift', super: 'Mod4' } as const;

/** The file that each reads. */
export const CONFIGS = {
  sway: () =>
    firstThatExists(
      join(homedir(), '.sway/config'),
      inConfigHome('sway/config'),
      ...i3Configs(),
      inConfigHome('sway/config'),
    ),
  i3: () => firstThatExists(...i3Configs().reverse(), inConfigHome('i3/config')),
  hyprland: () => firstThatExists(inConfigHome('hypr/hyprland.lua'), inConfigHome('hypr/hyprland.conf')),
};

const i3Configs = () => [join(homedir(), '.i3/config'), inConfigHome('i3/config')];

export function sway(wishes: Wishes): Plan {
  // With no config of its own sway reads i3's, which must go on working in i3.
  if (i3Configs().includes(CONFIGS.sway()))
    return { ...i3(wishes, CONFIGS.sway()), note: 'The keys work after: swaymsg reload' };
  const { toggle, talk } = wishes;
  const run = `exec ${launchLine(wishes)}`;
  return plan(CONFIGS.sway(), '#', 'swaymsg reload', [
    `exec ${START_WITH_SESSION}`,
    `bindsym --no-repeat ${combo(toggle)} ${run} toggle`,
    talk && `bindsym --no-repeat ${combo(talk)} ${run} talk start`,
    talk && `bindsym --release ${combo(talk)} ${run} talk stop`,
  ]);
}

/** A held key repeats its binding in i3. So the toggle acts on release, and a mode absorbs the repeats. */
export function i3(wishes: Wishes, path = CONFIGS.i3()): Plan {
  const { toggle, talk } = wishes;
  const run = `exec --no-startup-id ${launchLine(wishes)}`;
  const stop = `${run} talk stop; mode "default"`;
  const whileHeld = talk && [
    `bindsym ${combo(talk)} ${run} talk start; mode "earshot"`,
    'mode "earshot" {',
    ...new Set([combo(talk), talk.keysym, 'Escape'].map((key) => `  bindsym --release ${key} ${stop}`)),
    '}',
  ];
  return plan(path, '#', 'i3-msg reload', [
    `exec --no-startup-id ${START_WITH_SESSION}`,
    `bindsym --release ${combo(toggle)} ${run} toggle`,
    ...(whileHeld ?? []),
  ]);
}

/** From version 0.55 Hyprland is configured in Lua. */
export function hyprland(wishes: Wishes): Plan {
  const { toggle, talk } = wishes;
  const run = launchLine(wishes);
  const held = ({ modifiers }: Hotkey) => modifiers.map((name) => name.toUpperCase());
  const path = CONFIGS.hyprland();
  if (path.endsWith('.lua')) {
    const bind = (key: Hotkey, args: string, flags = '') =>
      `hl.bind("${[...held(key), key.keysym].join(' + ')}", hl.dsp.exec_cmd("${run} ${args}")${flags})`;
    return plan(path, '--', 'hyprctl reload', [
      `hl.on("hyprland.start", function() hl.exec_cmd("${START_WITH_SESSION}") end)`,
      bind(toggle, 'toggle'),
      talk && bind(talk, 'talk start'),
      talk && bind(talk, 'talk stop', ', { release = true }'),
    ]);
  }
  const action = (key: Hotkey) => `${held(key).join(' ')}, ${key.keysym}, exec, ${run}`;
  return plan(path, '#', 'hyprctl reload', [
    `exec-once = ${START_WITH_SESSION}`,
    `bind = ${action(toggle)} toggle`,
    talk && `bind = ${action(talk)} talk start`,
    talk && `bindr = ${action(talk)} talk stop`,
  ]);
}

function plan(path: string, comment: string, reload: string, lines: (string | undefined)[]): Plan {
  const text = `${lines.filter(Boolean).join('\n')}\n`;
  return { steps: [{ kind: 'block', path, comment, text }], note: `The keys work after: ${reload}` };
}

function combo({ modifiers, keysym }: Hotkey): string {
  return [...modifiers.map((name) => X_MODIFIERS[name]), keysym].join('+');
}

/** Or else the last. */
function firstThatExists(...paths: string[]): string {
  return paths.find((path) => existsSync(path)) ?? (paths.at(-1) as string);
}
