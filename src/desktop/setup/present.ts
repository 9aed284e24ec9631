import { readState } from '../../config/state.ts';
import { readText } from '../../support/files.ts';
import { cosmicFile } from './cosmic.ts';
import { gnomeCommands } from './gnome.ts';
import { oldEntries } from './kde.ts';
import { niriFiles } from './niri.ts';
import type { Target } from './targets.ts';
import { CONFIGS } from './window-managers.ts';

/** The lines of a desktop's settings that run Earshot, whoever wrote them. */
export async function presentBindings(target: Target): Promise<string> {
  if (target === 'gnome') return gnomeCommands();
  const files: Partial<Record<Target, () => string[]>> = {
    sway: () => [CONFIGS.sway()],
    i3: () => [CONFIGS.i3()],
    hyprland: () => [CONFIGS.hyprland()],
    niri: () => Object.values(niriFiles()),
    cosmic: () => [cosmicFile()],
    kde: oldEntries,
  };
  const texts = await Promise.all((files[target]?.() ?? []).map((path) => readText(path).catch(() => '')));
  const lines = texts.flatMap((text) => text?.split('\n') ?? []);
  const bound = lines.filter(
    (line) => /(earshot|main\.js)\W+(toggle|start|talk)/.test(line) && !/^\s*(#|--|\/\/)/.test(line),
  );
  if (target === 'kde' && (await readState()).shortcuts === 'kglobalaccel') bound.push('kglobalaccel');
  return bound.join('\n');
}
