import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { expandPath } from '../../config/places.ts';
import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { mainScript } from '../../support/tools.ts';
import { type Hotkey, keysOf } from './hotkey.ts';

/** A file that is all ours. */
export interface FileStep {
  readonly kind: 'file';
  readonly path: string;
  readonly text: string;
}

/** Lines between two marks in a file of the user's. */
export interface BlockStep {
  readonly kind: 'block';
  readonly path: string;
  readonly text: string;
  /** What starts a comment in that file. */
  readonly comment: string;
  /** For a file in which the lines cannot go at the end: gives it with `block` in its place. */
  insert?(file: string, block: string): string;
  /** What the file holds if it has to be made. Without this it must exist. */
  readonly fresh?: string;
}

export interface CommandStep {
  readonly kind: 'command';
  readonly command: readonly [string, ...string[]];
}

/** What only Earshot can do, such as a call to the desktop. */
export interface ActionStep {
  readonly kind: 'action';
  readonly text: string;
  run(): Promise<unknown>;
}

export type Step = FileStep | BlockStep | CommandStep | ActionStep;

export interface Plan {
  readonly steps: readonly Step[];
  /** Undoes the commands and actions. Files and blocks undo themselves. */
  readonly undo?: readonly (CommandStep | ActionStep)[];
  /** What is left to the user. */
  readonly note: string;
}

export interface Wishes {
  /** The words that run Earshot from anywhere. A desktop's PATH is rarely the shell's. */
  readonly launcher: readonly string[];
  readonly toggle: Hotkey;
  readonly talk: Hotkey | undefined;
}

export function wishesFrom(settings: Settings): Wishes {
  const home = process.env.EARSHOT_HOME;
  const launcher = [
    ...(home ? ['/usr/bin/env', `EARSHOT_HOME=${expandPath(home)}`] : []),
    process.execPath,
    mainScript(),
  ];
  // Seven file formats quote these in seven ways, and some cannot.
  const awkward = launcher.find((word) => /[^\p{L}\p{M}\p{N} _./@:=+~()-]/u.test(word));
  if (awkward) {
    throw new EarshotError(
      `A desktop's settings cannot hold the path ${awkward}. Move it to one without quotes or marks such as $, %, # and commas.`,
    );
  }
  return { launcher, ...keysOf(settings) };
}

/** The launcher as one line, for a shell or, with double quotes, for a desktop entry. */
export function launchLine({ launcher }: Wishes, quote = "'"): string {
  return launcher.map((word) => (/[ ~()]/.test(word) ? quote + word + quote : word)).join(' ');
}

export const command = (...words: [string, ...string[]]): CommandStep => ({
  kind: 'command',
  command: words,
});

export const action = (text: string, run: ActionStep['run']): ActionStep => ({ kind: 'action', text, run });

export const inConfigHome = (path: string) => join(xdgFolder('XDG_CONFIG_HOME', '.config'), path);
export const inDataHome = (path: string) => join(xdgFolder('XDG_DATA_HOME', '.local/share'), path);

function xdgFolder(name: string, fallback: string): string {
  const folder = process.env[name];
  return folder && isAbsolute(folder) ? folder : join(homedir(), fallback);
}
