import { realpath } from 'node:fs/promises';
import { dirname } from 'node:path';
import { EarshotError, reasonOf } from '../support/errors.ts';
import { makeFolder, readText, sizeOf, writeAtomic } from '../support/files.ts';
import { parseDocument, withSetting } from './document.ts';
import { places } from './places.ts';
import { DEFAULTS, parseSetting, type SettingKey, type Settings, settingKey } from './schema.ts';

const MAX_FILE_BYTES = 1_000_000;
/** Stands for an address that cannot be read. It is no URL, so its service stops. */
const UNREADABLE = '(unreadable)';

export interface LoadedSettings {
  readonly settings: Settings;
  /** What could not be read, by key or line. Those settings have their value from `base`. */
  readonly problems: readonly string[];
  /** Keys that are no settings. */
  readonly warnings: readonly string[];
}

/** Reads `config.json`. A fault in it never stops Earshot from listening. */
export async function loadSettings(
  overrides: Partial<Settings> = {},
  base = DEFAULTS,
): Promise<LoadedSettings> {
  const path = places().config;
  try {
    const { values, syntaxError, wrongValues, unknownKeys, unreadAddresses } = parseDocument(
      await readConfig(path),
    );
    const closed = Object.fromEntries(unreadAddresses.map((key) => [key, UNREADABLE]));
    const faults = syntaxError ? [syntaxError, ...wrongValues] : wrongValues;
    return {
      settings: { ...(faults.length > 0 ? base : DEFAULTS), ...values, ...closed, ...overrides },
      problems: faults.map((fault) => `${path}, ${fault} Correct it there.`),
      warnings: unknownKeys.map((fault) => `${path}, ${fault}`),
    };
  } catch (error) {
    return {
      settings: { ...base, ...overrides },
      problems: [`Cannot read ${path}: ${reasonOf(error)}.`],
      warnings: [],
    };
  }
}

/** Writes settings into `config.json`, unless the file has a fault that a rewrite could make worse. */
export async function saveSettings(changes: Partial<Settings>): Promise<void> {
  // Dotfile managers keep the file behind a link, which a rename would replace.
  const path = await realpath(places().config).catch(() => places().config);
  try {
    let text = (await readConfig(path)).trim() ? await readConfig(path) : '{}\n';
    const { syntaxError } = parseDocument(text);
    if (syntaxError) throw new Error(`it has a fault at ${syntaxError} Correct that first`);
    for (const [key, value] of Object.entries(changes)) text = withSetting(text, key as SettingKey, value);
    await makeFolder(dirname(path));
    await writeAtomic(path, text);
  } catch (error) {
    throw new EarshotError(`Cannot change ${path}: ${reasonOf(error)}.`);
  }
}

/** Checks `key=value` pairs, as given to `--set`. */
export function parseOverrides(pairs: readonly string[]): Partial<Settings> {
  return parseChanges(
    pairs.map((pair) => {
      const [name = '', value] = pair.split(/=(.*)/s, 2);
      if (value === undefined) throw new EarshotError(`--set expects key=value, but got "${pair}".`, 'usage');
      return [name, value];
    }),
  );
}

export function parseChanges(changes: readonly (readonly [string, unknown])[]): Partial<Settings> {
  return Object.fromEntries(
    changes.map(([name, value]) => [settingKey(name), parseSetting(settingKey(name), value)]),
  );
}

async function readConfig(path: string): Promise<string> {
  const size = (await sizeOf(path)) ?? 0;
  if (size > MAX_FILE_BYTES)
    throw new Error('it is over 1 MB, so it cannot be a settings file. Move it away');
  return (await readText(path)) ?? '';
}
