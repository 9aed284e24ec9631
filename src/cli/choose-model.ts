import { createInterface } from 'node:readline/promises';
import { loadSettings } from '../config/file.ts';
import { writeState } from '../config/state.ts';
import { EarshotError } from '../support/errors.ts';
import { formatBytes } from '../support/text.ts';
import { firstProven } from '../transcription/models/adoption.ts';
import { findModel, isInstalled } from '../transcription/models/catalogue.ts';
import { type Candidate, candidatesFor, spokenLanguages } from '../transcription/models/proposal.ts';
import { measureMachine } from '../transcription/speech-worker.ts';
import { type Call, print, warn } from './command.ts';
import { progressBar } from './progress.ts';
import { changeSettings, settingsFor } from './settings.ts';

export interface ChooseOptions {
  readonly yes?: boolean;
  readonly dryRun?: boolean;
}

/** Proposes a model, and with consent fetches it, tries it and makes it the setting. */
export async function chooseModel(call: Call<ChooseOptions>): Promise<void> {
  const settings = await settingsFor(call);
  const current = settings['transcription.model'];
  const languages = spokenLanguages(settings);
  const machine = await measureMachine();
  const candidates = candidatesFor(machine, languages);
  const [best] = candidates;
  if (!best)
    throw new EarshotError(`No model knows all of ${languages.join(', ')}. Correct transcription.languages.`);
  const report = { machine, languages, current, ...described(best), candidates: candidates.map(described) };
  const isInUse = best.model === findModel(current) && isInstalled(current);
  const names = languages
    .map((code) => new Intl.DisplayNames('en', { type: 'language' }).of(code))
    .join(', ');
  const proposal = [
    `For ${names} (transcription.languages) on this machine: ${summaryOf(best)}`,
    isInUse ? 'It is in use already.' : `In use: ${current}`,
    settings['transcription.provider'] !== 'embedded' &&
      `No model is used while transcription.provider is ${settings['transcription.provider']}.`,
  ].filter(Boolean);
  const { yes, dryRun } = call.options;
  const mayAsk = !call.json && process.stdin.isTTY && process.stdout.isTTY;
  if (isInUse || dryRun || !(yes || mayAsk)) {
    const hint = isInUse ? [] : ['To take it: earshot models choose --yes'];
    return print(call, { ...report, changed: false }, [...proposal, ...hint].join('\n'));
  }
  if (!call.json) print(call, undefined, proposal.join('\n'));
  if (!yes && !(await agrees('Take it? [Y/n] '))) return print(call, undefined, `${current} stays.`);

  const bar = progressBar();
  const rejected: { model: string; reason: string }[] = [];
  const model = await firstProven(
    candidates.map((one) => one.model),
    {
      current,
      signal: new AbortController().signal,
      onProgress: ({ model, step, fraction }) => bar.update(`${step} ${model}`, fraction),
      onRejected({ name }, reason) {
        bar.clear();
        const next = candidates[rejected.push({ model: name, reason })];
        warn(`Passed over ${name}. ${reason}${next ? `\nNext: ${summaryOf(next)}` : ''}`);
      },
    },
  ).finally(bar.clear);
  if (!model) throw new EarshotError(`No model could be had and passed its trial, so ${current} stays.`);
  const changed = model !== findModel((await loadSettings()).settings['transcription.model']);
  if (changed) await changeSettings({ 'transcription.model': model.name });
  await writeState({ modelOffered: true }).catch(() => {});
  const outcome = changed ? 'is in use now. `earshot retranscribe` has it hear a session again' : 'stays';
  print(call, { ...report, chosen: model.name, changed, rejected }, `${model.name} ${outcome}.`);
}

function described({ model, waitSeconds }: Candidate) {
  const installed = isInstalled(model.name);
  return {
    model: model.name,
    installed,
    download_bytes: model.downloadBytes,
    memory_bytes: model.memoryBytes,
    wait_seconds: Number(waitSeconds.toFixed(2)),
  };
}

function summaryOf({ model, waitSeconds }: Candidate): string {
  const size = isInstalled(model.name) ? 'installed' : `a download of ${formatBytes(model.downloadBytes)}`;
  return `${model.name}, ${size}, with a wait of about ${waitSeconds.toFixed(1)} s after a short take.`;
}

async function agrees(question: string): Promise<boolean> {
  const lines = createInterface({ input: process.stdin, output: process.stdout });
  const closed = new Promise<string>((resolve) => lines.on('close', () => resolve('no')));
  const answer = await Promise.race([lines.question(question), closed]).catch(() => 'no');
  lines.close();
  return /^(y(es)?)?$/i.test(answer.trim());
}
