import { FIELDS, parseSetting, type SettingKey } from '../../config/schema.ts';
import { readSecret, SECRETS, type SecretName, writeSecret } from '../../config/secrets.ts';
import { findVault } from '../../output/obsidian/vault.ts';
import type { App } from '../state/app.ts';
import { attempt, notify } from '../state/notices.ts';
import { clamp } from '../state/selectors.ts';
import { asTyped, type SettingRow, settingRows } from '../state/settings-rows.ts';
import { entryOf } from '../text/entry.ts';
import { confirm, openForm } from './dialogs.ts';
import { pickChoice, pickModel, pickVault } from './pickers.ts';
import { changeSettings } from './recording.ts';

export async function openSettings(app: App): Promise<void> {
  app.patch('preferences', { filter: entryOf(''), filtering: false, selected: 0 });
  app.open('settings');
  const vault = await findVault({ 'obsidian.vault': '' }).catch(() => undefined);
  app.patch('preferences', { vault });
  await findSecrets(app);
}

export function selectSetting(app: App, step: number): void {
  const last = settingRows(app.state).length - 1;
  app.patch('preferences', { selected: clamp(app.state.preferences.selected + step, 0, last) });
}

export function selectGroup(app: App, step: number): void {
  const groups = settingRows(app.state).map(({ group }) => group);
  const names = [...new Set(groups)];
  const next = names.at((names.indexOf(groups[app.state.preferences.selected] ?? '') + step) % names.length);
  app.patch('preferences', { selected: Math.max(0, groups.indexOf(next ?? '')) });
}

export function changeRow(app: App, row: SettingRow): unknown {
  if (row.secret) return editSecret(app, row.key);
  const { key } = row;
  const typeIt = () => editSetting(app, key);
  if (key === 'transcription.model') return pickModel(app, typeIt);
  if (key === 'obsidian.vault') return pickVault(app, typeIt);
  if (FIELDS[key].kind === 'flag') return changeSettings(app, { [key]: !app.state.settings[key] });
  return FIELDS[key].kind === 'choice' ? pickChoice(app, key) : typeIt();
}

export function resetRow(app: App, row: SettingRow): unknown {
  if (!row.secret) return changeSettings(app, { [row.key]: null });
  const remove = () => storeSecret(app, row.key, '');
  return confirm(app, `Remove ${row.key}?`, 'It is deleted from this machine.', 'Yes, remove it', remove);
}

export function editSetting(app: App, key: SettingKey): void {
  const entry = entryOf(asTyped(app.state.settings[key]));
  openForm(app, {
    title: key,
    text: FIELDS[key].help,
    questions: [{ label: 'Value', entry, check: checker(key) }],
    submit: (typed) => changeSettings(app, { [key]: typed }),
  });
}

export function checker(key: SettingKey): (typed: string) => string | undefined {
  return (typed) => {
    try {
      parseSetting(key, typed);
    } catch {
      return `Expected ${FIELDS[key].expects}.`;
    }
  };
}

export async function testProvider(app: App): Promise<void> {
  notify(app, 'info', `Testing ${app.state.status.provider.name}…`);
  const { name, model, state, error } = await app.request('check_provider');
  // The status holds the reason, and the notices show it.
  notify(
    app,
    'info',
    error ? `The test of ${name} failed.` : `${name}${model ? ` (${model})` : ''} is ${state}.`,
  );
}

function editSecret(app: App, name: SecretName): void {
  const overridden = app.state.preferences.secrets[name] === 'environment';
  const check = (typed: string) => (typed.trim() ? undefined : 'Paste or type the key.');
  openForm(app, {
    title: name,
    text: `${SECRETS[name]} ${overridden ? 'The environment sets it now, and that wins.' : 'Only you can read its file.'}`,
    questions: [{ label: 'Key', entry: entryOf(''), masked: true, check }],
    submit: (typed = '') => storeSecret(app, name, typed),
  });
}

async function storeSecret(app: App, name: SecretName, value: string): Promise<void> {
  await writeSecret(name, value);
  await findSecrets(app);
  // The engine does not watch the file, and a provider that stopped for want of a key waits to be told.
  const { provider, backup } = app.state.status;
  if (!provider.ready || backup?.state === 'stopped') void attempt(app, () => app.request('retry'));
}

async function findSecrets(app: App): Promise<void> {
  const secrets: Partial<Record<SecretName, 'environment' | 'file'>> = {};
  for (const name of Object.keys(SECRETS) as SecretName[]) {
    if (await readSecret(name)) secrets[name] = process.env[name]?.trim() ? 'environment' : 'file';
  }
  app.patch('preferences', { secrets });
}
