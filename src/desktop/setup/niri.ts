import { places } from '../../config/places.ts';
import type { Hotkey } from './hotkey.ts';
import { inConfigHome, type Plan, type Wishes } from './plan.ts';

const MODIFIERS = { ctrl: 'Ctrl', alt: 'Alt', shift: 'Shift', super: 'Super' } as const;

export const niriFiles = () => ({ config: process.env.NIRI_CONFIG || inConfigHome('niri/config.kdl') });

/** niri tells of no release, so the talk key goes by its repeats. A file may have only one `binds` section. */
export function niri({ launcher, toggle, talk }: Wishes): Plan {
  const bind = (key: Hotkey, flags: string, words: readonly string[]) =>
    `    ${[...key.modifiers.map((name) => MODIFIERS[name]), key.keysym].join('+')}${flags} { spawn ${words.map((word) => JSON.stringify(word)).join(' ')}; }\n`;
  const text =
    bind(toggle, ' repeat=false', [...launcher, 'toggle']) +
    (talk ? bind(talk, '', ['touch', places().talkFile]) : '');
  const insert = (file: string, block: string) => {
    const opening = /^[ \t]*binds\s*\{[ \t]*(\r?\n)?/m;
    if (!opening.test(file)) return `${file}\nbinds {\n${block}}\n`;
    return file.replace(opening, (line, ending) => `${line}${ending ? '' : '\n'}${block}`);
  };
  return {
    steps: [{ kind: 'block', path: niriFiles().config, comment: '//', text, insert }],
    note: 'The lines belong inside `binds { }`, and work once the file is saved. Hold the talk key to dictate, or tap it to start and again to stop.',
  };
}
