import { places } from '../../config/places.ts';
import type { Hotkey } from './hotkey.ts';
import { inConfigHome, launchLine, type Plan, type Wishes } from './plan.ts';

const MODIFIERS = { ctrl: 'Ctrl', alt: 'Alt', shift: 'Shift', super: 'Super' } as const;

export const cosmicFile = () => inConfigHome('cosmic/com.system76.CosmicSettings.Shortcuts/v1/custom');

/** Entries in the RON map of custom shortcuts. COSMIC Settings drops comments, so ours are also known by their description. */
export function cosmic(wishes: Wishes): Plan {
  const { toggle, talk } = wishes;
  const entry = (key: Hotkey, name: string, line: string) =>
    `    (modifiers: [${key.modifiers.map((one) => MODIFIERS[one]).join(', ')}], key: "${key.keysym}", description: Some("Earshot: ${name}")): Spawn(${JSON.stringify(line)}),\n`;
  const text =
    entry(toggle, 'keep what was said', `${launchLine(wishes)} toggle`) +
    (talk ? entry(talk, 'dictate', `touch '${places().talkFile.replaceAll("'", "'\\''")}'`) : '');
  const insert = (file: string, block: string) => {
    const others = file.replace(
      /[ \t]*\([^()]*description: Some\("Earshot: [^"]*"\),?\s*\): Spawn\("(\\.|[^"\\])*"\),?\r?\n?/g,
      '',
    );
    if (!others.includes('{')) return `${others}{\n${block}}\n`;
    return others.replace(/\{[ \t]*(\r?\n)?/, (_, ending = '\n') => `{${ending}${block}`);
  };
  return {
    steps: [{ kind: 'block', path: cosmicFile(), comment: '//', text, insert, fresh: '{\n}\n' }],
    note: 'The lines belong between the braces, and work once the file is saved. Tap the talk key to start and again to stop.',
  };
}
