import { EarshotError } from '../support/errors.ts';
import { formatBytes } from '../support/text.ts';
import {
  describeLanguages,
  findModel,
  isInstalled,
  MODELS,
  type Model,
  modelPath,
} from '../transcription/models/catalogue.ts';
import { removeModel } from '../transcription/models/store.ts';
import { parseChoice } from './arguments.ts';
import type { ChooseOptions } from './choose-model.ts';
import { type Call, print } from './command.ts';
import { progressBar } from './progress.ts';
import { settingsFor } from './settings.ts';

export async function run(call: Call<ChooseOptions>): Promise<void> {
  const action = parseChoice(call.args[0] ?? 'list', ['list', 'choose', 'pull', 'remove'], 'models');
  if (action === 'choose') return (await import('./choose-model.ts')).chooseModel(call);
  const chosen = (await settingsFor(call))['transcription.model'];
  if (action === 'list') return list(call, chosen);
  const name = call.args[1] ?? (action === 'pull' ? chosen : '');
  const model = findModel(name);
  if (!model) {
    const names = MODELS.map((one) => one.name).join(', ');
    throw new EarshotError(`models ${action} expects one of ${names}, but got "${name}".`, 'usage');
  }
  return action === 'pull' ? pull(call, model, chosen) : remove(call, model, chosen);
}

function list(call: Call, chosen: string): void {
  const rows = MODELS.map((model) => {
    const { name, bytes, downloadBytes, wordErrors } = model;
    const state = isInstalled(name) ? 'installed' : formatBytes(downloadBytes);
    return [
      findModel(chosen) === model ? '*' : ' ',
      name,
      formatBytes(bytes),
      describeLanguages(model),
      wordErrors === null ? '' : `${wordErrors.toFixed(1)}%`,
      state,
    ];
  });
  const table = [[' ', 'Model', 'Size', 'Languages', 'Errors', 'Download'], ...rows];
  const widths =
    table[0]?.map((_, column) => Math.max(...table.map((row) => row[column]?.length ?? 0))) ?? [];
  const lines = table.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('  ')
      .trimEnd(),
  );
  const notes = [
    findModel(chosen) ? '* is in use.' : `In use: ${chosen}`,
    'Errors are the published word error rates on LibriSpeech test-clean.',
    'To change: earshot models choose, or earshot config set transcription.model NAME',
  ];
  print(
    call,
    { models: MODELS.map((model) => described(model, chosen)) },
    [...lines, '', ...notes].join('\n'),
  );
}

async function pull(call: Call, model: Model, chosen: string): Promise<void> {
  const { installModel } = await import('../transcription/models/install.ts');
  const bar = progressBar();
  await installModel(model.name, new AbortController().signal, ({ step, fraction }) =>
    bar.update(`${step} ${model.name}`, fraction),
  ).finally(bar.clear);
  const hint =
    findModel(chosen) === model ? '' : `\nTo use it: earshot config set transcription.model ${model.name}`;
  print(call, described(model, chosen), `${model.name} is installed.${hint}`);
}

async function remove(call: Call, model: Model, chosen: string): Promise<void> {
  const was = isInstalled(model.name);
  await removeModel(model);
  const hint =
    was && findModel(chosen) === model ? ' It is in use, so it will be fetched again when needed.' : '';
  print(call, described(model, chosen), `${model.name} ${was ? 'is removed' : 'was not installed'}.${hint}`);
}

function described(model: Model, chosen: string) {
  return {
    name: model.name,
    bytes: model.bytes,
    download_bytes: model.downloadBytes,
    languages: describeLanguages(model),
    language_codes: model.languages,
    word_error_percent: model.wordErrors,
    installed: isInstalled(model.name),
    in_use: findModel(chosen) === model,
    path: modelPath(model.name),
  };
}
