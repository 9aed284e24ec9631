import { checkSpec, inputSpec } from '../../audio/sources/sources.ts';
import { parseChanges } from '../../config/file.ts';
import { checkLanguages } from '../../transcription/language/support.ts';
import { findModel } from '../../transcription/models/catalogue.ts';
import type { Parts } from '../parts.ts';
import type { Handlers } from '../socket/request.ts';
import { providerStatus } from '../text/provider-status.ts';

export function settingsHandlers({
  core,
  settings,
  texts,
  adoption,
}: Parts): Handlers<'settings' | 'set' | 'check_provider' | 'adopt_model'> {
  const { providers } = texts.queue;
  return {
    settings: () => ({ settings: core.settings() }),
    async set({ values, persist }) {
      const changes = parseChanges(Object.entries(values));
      checkLanguages(changes, core.settings());
      if (changes.input || changes.input_ports)
        await checkSpec(inputSpec({ ...core.settings(), ...changes }));
      if (changes['meeting.system']) await checkSpec(changes['meeting.system']);
      await settings.set(changes, { persist });
      return { settings: core.settings() };
    },
    adopt_model: ({ names }) => adoption.start(names.flatMap((name) => findModel(name) ?? [])),
    async check_provider() {
      await providers.primary.check();
      return providerStatus(providers, core.settings());
    },
  };
}
