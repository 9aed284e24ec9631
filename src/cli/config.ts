import { checkSpec, inputSpec } from '../audio/sources/sources.ts';
import { loadSettings, parseChanges } from '../config/file.ts';
import { places } from '../config/places.ts';
import { DEFAULTS, SETTING_KEYS, settingKey } from '../config/schema.ts';
import { EarshotError } from '../support/errors.ts';
import { checkLanguages } from '../transcription/language/support.ts';
import { parseChoice } from './arguments.ts';
import { type Call, print } from './command.ts';
import { changeSettings, settingsFor } from './settings.ts';

export async function run(call: Call): Promise<void> {
  const [action = '', name, value] = call.args;
  const actions = {
    path: () => print(call, { path: places().config }, places().config),
    get: () => get(call, name),
    set: () =>
      value === undefined ? set(call, ...(name?.split(/=(.*)/s, 2) ?? [])) : set(call, name, value),
  };
  await actions[parseChoice(action, ['get', 'set', 'path'], 'config')]();
}

async function get(call: Call, name: string | undefined): Promise<void> {
  const settings = await settingsFor(call);
  const group = SETTING_KEYS.filter((key) => name === undefined || key.startsWith(`${name.toLowerCase()}.`));
  if (group.length === 0) {
    const value = settings[settingKey(name ?? '')];
    return print(call, value, typeof value === 'string' ? value : JSON.stringify(value));
  }
  const lines = group.map((key) => `${key} = ${JSON.stringify(settings[key])}`);
  print(call, Object.fromEntries(group.map((key) => [key, settings[key]])), lines.join('\n'));
}

async function set(call: Call, name?: string, value?: string): Promise<void> {
  if (name === undefined || value === undefined) {
    throw new EarshotError(
      'config set expects a key and a value, as in `earshot config set preroll_seconds 20`.',
      'usage',
    );
  }
  const key = settingKey(name);
  const changes = parseChanges([[key, value]]);
  checkLanguages(changes, (await loadSettings()).settings);
  if (changes.input || changes.input_ports) await checkSpec(inputSpec({ ...DEFAULTS, ...changes }));
  await changeSettings(changes);
  print(call, changes, `${key} = ${JSON.stringify(changes[key])}`);
}
