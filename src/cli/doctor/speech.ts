import { DEFAULTS, type Settings } from '../../config/schema.ts';
import type { ProviderName } from '../../config/sections/speech.ts';
import type { ProviderStatus } from '../../engine/status.ts';
import { messageOf } from '../../support/errors.ts';
import { formatBytes } from '../../support/text.ts';
import { assetPath } from '../../support/tools.ts';
import { findModel, isInstalled, modelPath } from '../../transcription/models/catalogue.ts';
import { isUsable } from '../../transcription/models/store.ts';
import type { Speech } from '../../transcription/speech.ts';
import { createSpeech } from '../../transcription/speech-worker.ts';
import { type Finding, failed, off, ok, type Patient, warning } from './check.ts';

const SERVICE_PATIENCE_MS = 30_000;
const BETTER_MODEL = '\nMost machines can run a more accurate model: earshot models choose';

export async function checkModel({ settings }: Patient): Promise<Finding> {
  const name = settings['transcription.model'];
  if (!providersOf(settings).includes('embedded'))
    return off(`${settings['transcription.provider']} brings its own.`);
  // This throws for a name that is neither in the catalogue nor a file.
  if (await isUsable(name, { thorough: true }))
    return ok(`${modelPath(name)}${name === DEFAULTS['transcription.model'] ? BETTER_MODEL : ''}`);
  const pull = `earshot models pull ${name}`;
  if (isInstalled(name)) return failed(`${modelPath(name)} is damaged. Delete it and run: ${pull}`);
  const size = formatBytes(findModel(name)?.downloadBytes ?? 0);
  return warning(`${name} is not here yet. Earshot downloads it (${size}) when it starts, or run: ${pull}`);
}

/** A service is only asked whether it is up. The embedded provider transcribes the bundled sample. */
export async function checkProvider({ settings, status }: Patient): Promise<Finding> {
  const speech = createSpeech(() => {});
  const findings: Finding[] = [];
  for (const provider of providersOf(settings)) {
    const own = { ...settings, 'transcription.provider': provider };
    findings.push(
      await tryProvider(speech, own).catch((error) => failed(`${provider}: ${messageOf(error)}`)),
    );
  }
  await speech.close();
  const [tried, fallback] = findings as [Finding, Finding?];
  const main = (tried.state === 'ok' && troubleInEngine(status?.provider, settings)) || tried;
  if (!fallback) return main;
  const state = main.state === 'ok' && fallback.state === 'failed' ? 'warning' : main.state;
  return { state, message: `${main.message}\nfallback ${fallback.message}` };
}

async function tryProvider(speech: Speech, settings: Settings): Promise<Finding> {
  const provider = settings['transcription.provider'];
  if (provider !== 'embedded') {
    await speech.prepare(settings, AbortSignal.timeout(SERVICE_PATIENCE_MS));
    return ok(`${provider} answers`);
  }
  if (!(await isUsable(settings['transcription.model'], { thorough: true }).catch(() => false))) {
    return off('embedded cannot be tried without its model.');
  }
  const began = performance.now();
  const { text } = await speech.transcribe({
    file: assetPath('demo.wav'),
    growing: false,
    settings,
    earlier: [],
  }).result;
  if (!text) return failed('embedded heard no words in the sample. Check transcription.model and .language.');
  return ok(`embedded transcribed a sample in ${((performance.now() - began) / 1000).toFixed(1)} s`);
}

/** The engine has its own environment, and knows of refusals that only an upload draws. */
function troubleInEngine(theirs: ProviderStatus | undefined, settings: Settings): Finding | undefined {
  if (theirs?.name !== settings['transcription.provider']) return undefined;
  const here = `${theirs.name} answers here, but`;
  if (theirs.state === 'offline') return warning(`${here} the engine is waiting for it: ${theirs.error}`);
  if (theirs.state !== 'stopped') return undefined;
  return failed(
    `${here} the engine has stopped using it: ${theirs.error}\nThe engine does not see this terminal's variables. Once that is put right, run \`earshot retry\`.`,
  );
}

function providersOf(settings: Settings): ProviderName[] {
  const { 'transcription.provider': main, 'transcription.fallback': fallback } = settings;
  return fallback === 'none' || fallback === main ? [main] : [main, fallback];
}
