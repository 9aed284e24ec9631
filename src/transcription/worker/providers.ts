import type { Settings } from '../../config/schema.ts';
import { reasonOf } from '../../support/errors.ts';
import { type Provider, ProviderError } from '../providers/provider.ts';
import { REMOTE_PROVIDERS } from '../providers/remote.ts';

/** Makes providers, and keeps the embedded one's model loaded until another is asked for. */
export class Providers {
  private embedded?: { readonly model: string; readonly provider: Promise<Provider> };

  constructor(private readonly log: (message: string) => void) {}

  async use<Result>(settings: Settings, action: (provider: Provider) => Promise<Result>): Promise<Result> {
    const name = settings['transcription.provider'];
    if (name === 'embedded') return action(await this.load(settings['transcription.model']));
    const create = await REMOTE_PROVIDERS[name]?.();
    if (!create) throw new ProviderError(`There is no provider "${name}". Choose another.`, 'setup');
    const provider = await create(settings);
    return action(provider).finally(() => provider.close?.());
  }

  private load(model: string): Promise<Provider> {
    if (this.embedded?.model === model) return this.embedded.provider;
    const before = this.embedded?.provider.then((old) => old.close?.()).catch(() => {});
    const provider = Promise.resolve(before).then(() => loadModel(model, this.log));
    this.embedded = { model, provider };
    provider.catch(() => {
      if (this.embedded?.provider === provider) this.embedded = undefined;
    });
    return provider;
  }
}

async function loadModel(model: string, log: (message: string) => void): Promise<Provider> {
  try {
    return await (await import('../providers/embedded.ts')).loadEmbedded(model, log);
  } catch (error) {
    if (error instanceof ProviderError) throw error;
    const advice = 'Install Earshot again, or choose another transcription.provider';
    throw new ProviderError(`Cannot start the speech library: ${reasonOf(error)}. ${advice}.`, 'setup');
  }
}
