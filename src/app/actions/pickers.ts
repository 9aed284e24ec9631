import { FIELDS, type SettingKey } from '../../config/schema.ts';
import type { ProviderName } from '../../config/sections/speech.ts';
import { listVaults } from '../../output/obsidian/vault.ts';
import { formatBytes } from '../../support/text.ts';
import { describeLanguages, findModel, isInstalled, MODELS } from '../../transcription/models/catalogue.ts';
import type { App } from '../state/app.ts';
import type { Choice } from '../state/dialog.ts';
import { openMenu } from './dialogs.ts';
import { changeSettings } from './recording.ts';

const PROVIDERS: Readonly<Record<string, string>> = {
  embedded: 'on this machine; no audio leaves it',
  local: "whisper.cpp's server",
  groq: 'sends audio to Groq; needs GROQ_API_KEY',
  openai: 'sends audio to an OpenAI-compatible service',
  jobs: 'sends audio to a job-queue Whisper service',
} satisfies Record<ProviderName, string>;

export function pickChoice(app: App, key: SettingKey): void {
  const { choices: values = [], help } = FIELDS[key];
  const namesProviders = values.includes('embedded');
  const choices = values.map((value) =>
    setter(app, key, value, namesProviders ? PROVIDERS[value] : undefined),
  );
  const current = values.indexOf(app.state.settings[key] as string | number);
  openMenu(app, { title: key, text: help, choices }, current);
}

export function pickModel(app: App, typeIt: () => void): void {
  const key = 'transcription.model';
  const choices = MODELS.map((model) => {
    const { name, downloadBytes, wordErrors } = model;
    const errors = wordErrors === null ? '' : `${wordErrors.toFixed(1)}% errors`;
    const size = isInstalled(name) ? 'installed' : `↓ ${formatBytes(downloadBytes)}`;
    return setter(app, key, name, `${size.padEnd(9)}  ${errors.padEnd(11)}  ${describeLanguages(model)}`);
  });
  const current = findModel(app.state.settings[key]);
  const text = 'Larger is slower. Word errors are as published, for clean English speech.';
  const other = { label: 'A file…', detail: 'any GGUF or whisper.cpp model', run: typeIt };
  const selected = current ? MODELS.indexOf(current) : MODELS.length;
  openMenu(app, { title: key, text, choices: [...choices, other] }, selected);
}

export async function pickVault(app: App, typeIt: () => void): Promise<void> {
  const key = 'obsidian.vault';
  const vaults = await listVaults();
  if (vaults.length === 0) return typeIt();
  const choices = vaults.map(({ name, path }) => ({ ...setter(app, key, path, path), label: name }));
  openMenu(app, { title: key, choices: [...choices, { label: 'Another folder…', run: typeIt }] });
}

function setter(app: App, key: SettingKey, value: string | number, detail?: string): Choice {
  return { label: String(value), detail, run: () => changeSettings(app, { [key]: value }) };
}
