import { distance } from 'fastest-levenshtein';
import { EarshotError } from '../support/errors.ts';
import { withoutPasswords } from '../support/text.ts';
import type { Field } from './fields.ts';
import { expandPath, places } from './places.ts';
import { backup } from './sections/backup.ts';
import { autoRecord, input, meeting, recording, sessions } from './sections/capture.ts';
import { fieldRecorders } from './sections/field.ts';
import { notes } from './sections/notes.ts';
import { desktop, outputs } from './sections/outputs.ts';
import { server } from './sections/server.ts';
import { services } from './sections/services.ts';
import { transcription } from './sections/speech.ts';

/** The settings by heading, in the order that the screen and the reference page show them. */
export const GROUPS = {
  Input: input,
  Recording: recording,
  'Auto-record': autoRecord,
  Transcription: transcription,
  Services: services,
  Outputs: outputs,
  Meetings: meeting,
  Notes: notes,
  Sessions: sessions,
  Backup: backup,
  Desktop: desktop,
  Import: fieldRecorders,
  Server: server,
};

type Merged<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;
type Fields = Merged<(typeof GROUPS)[keyof typeof GROUPS]>;

export type SettingKey = keyof Fields;
/** Every setting under its dotted key. `config.json` nests them. */
export type Settings = { readonly [Key in SettingKey]: Fields[Key]['default'] };

export const FIELDS: Readonly<Record<SettingKey, Field>> = Object.assign({}, ...Object.values(GROUPS));
export const SETTING_KEYS = Object.keys(FIELDS) as SettingKey[];
export const DEFAULTS = Object.fromEntries(SETTING_KEYS.map((key) => [key, FIELDS[key].default])) as Settings;

/** The key that `name` means, in any letter case. */
export function settingKey(name: string): SettingKey {
  const wanted = name.trim().toLowerCase();
  const key = SETTING_KEYS.find((one) => one === wanted);
  if (key) return key;
  const near = SETTING_KEYS.filter((one) => one.includes(wanted.split('.').at(-1)?.slice(0, 6) ?? ''));
  const hint = `Did you mean ${near.length > 0 && near.length < 5 ? near.join(' or ') : nearestKey(wanted)}? `;
  throw new EarshotError(`There is no setting "${name}". ${hint}\`earshot config get\` lists them.`, 'usage');
}

/** The setting that is spelt most like `name`, with or without its group. */
export function nearestKey(name: string): SettingKey {
  const last = (key: string) => key.replace(/.*\./, '');
  const cost = (key: string) =>
    distance(last(name), last(key)) / Math.max(last(name).length, last(key).length) +
    distance(name, key) / 200;
  return SETTING_KEYS.reduce((best, key) => (cost(key) < cost(best) ? key : best));
}

/** Checks a value from the file or typed as text. `null` means the default. */
export function parseSetting<Key extends SettingKey>(key: Key, value: unknown): Settings[Key] {
  if (value === null) return DEFAULTS[key];
  const { schema, expects } = FIELDS[key];
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data as Settings[Key];
  throw new EarshotError(
    `${key}: expected ${expects}, but got ${withoutPasswords(JSON.stringify(value) ?? '').slice(0, 80)}.`,
    'usage',
  );
}

export function sessionFolders(settings: Settings): { scratch: string; saved: string } {
  const { scratch, saved } = places();
  return {
    scratch: expandPath(settings['sessions.temp_root'] || scratch),
    saved: expandPath(settings['sessions.default_save_location'] || saved),
  };
}
