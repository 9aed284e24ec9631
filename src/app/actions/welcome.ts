// The one question of the first launch. It is no dialog, so the keys that record keep working under it.
import { parseChanges } from '../../config/file.ts';
import { DEFAULTS, sessionFolders } from '../../config/schema.ts';
import { readState, writeState } from '../../config/state.ts';
import { messageOf } from '../../support/errors.ts';
import { namesIn } from '../../support/files.ts';
import { candidatesFor, spokenLanguages } from '../../transcription/models/proposal.ts';
import { measureMachine } from '../../transcription/speech-worker.ts';
import type { App } from '../state/app.ts';
import { notify } from '../state/notices.ts';
import type { Welcome } from '../state/state.ts';
import { entryOf } from '../text/entry.ts';
import { openForm } from './dialogs.ts';

const KEY = 'transcription.languages';

/** Asks a newcomer, and tells anyone else once. */
export async function offerModel(app: App): Promise<void> {
  const { settings, status } = app.state;
  if (settings['transcription.provider'] !== 'embedded' || (await readState()).modelOffered || app.state.demo)
    return;
  // Whoever has set a model knows of the choice.
  if (settings['transcription.model'] !== DEFAULTS['transcription.model']) return;
  const { scratch, saved } = sessionFolders(settings);
  const folders = [...(await namesIn(scratch)), ...(await namesIn(saved))];
  if (
    status.session.takes > 0 ||
    folders.some((name) => /^(earshot_)?session_/.test(name) && name !== status.session.id)
  ) {
    notify(app, 'info', 'Most machines can run a more accurate model: earshot models choose', 30_000);
    return noteOffered();
  }
  const names = new Intl.DisplayNames('en', { type: 'language' });
  const languages =
    settings[KEY].length > 0
      ? settings[KEY]
      : spokenLanguages(settings).map((code) => names.of(code) ?? code);
  const machine = measureMachine();
  app.set({ welcome: { languages, machine } });
  await propose(app).catch((error) => {
    app.set({ welcome: undefined });
    notify(app, 'warning', `Cannot time this machine: ${messageOf(error)}`);
  });
}

export function askLanguages(app: App): void {
  const check = (typed: string) => {
    try {
      return void parseChanges([[KEY, typed]]);
    } catch (error) {
      return messageOf(error);
    }
  };
  openForm(app, {
    title: 'Which languages do you speak?',
    text: 'Names or codes, with commas between them.',
    questions: [{ label: 'Languages', entry: entryOf(app.state.welcome?.languages.join(', ') ?? ''), check }],
    submit(typed = '') {
      const { welcome } = app.state;
      if (welcome) app.set({ welcome: { ...welcome, languages: parseChanges([[KEY, typed]])[KEY] ?? [] } });
      return propose(app);
    },
  });
}

export async function acceptModel(app: App): Promise<void> {
  const welcome = await propose(app);
  if (!welcome) return;
  await app.request('set', { values: { [KEY]: welcome.languages } });
  await declineModel(app);
  await app.request('adopt_model', { names: welcome.candidates?.map(({ model }) => model.name) ?? [] });
}

export async function declineModel(app: App): Promise<void> {
  app.set({ welcome: undefined });
  await noteOffered();
}

async function propose(app: App): Promise<Welcome | undefined> {
  const machine = await app.state.welcome?.machine;
  const { welcome, settings } = app.state;
  if (!machine || !welcome) return undefined;
  const candidates = candidatesFor(machine, spokenLanguages({ ...settings, [KEY]: [...welcome.languages] }));
  app.set({ welcome: { ...welcome, candidates } });
  return app.state.welcome;
}

const noteOffered = () => writeState({ modelOffered: true }).catch(() => {});
