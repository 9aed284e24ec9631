import type { Settings } from '../../config/schema.ts';
import { openAiModel } from '../../transcription/providers/openai-model.ts';
import type { Providers } from '../../transcription/queue/providers.ts';
import type { Notices } from '../notices.ts';
import type { ProviderStatus } from '../status.ts';

export function providerStatus(providers: Providers, settings: Settings): ProviderStatus {
  const { primary, fallback } = providers;
  const name = settings['transcription.provider'];
  const usable = providers.usable();
  const models = {
    embedded: settings['transcription.model'],
    local: null,
    groq: settings['transcription.groq_model'],
    openai: openAiModel(settings),
    jobs: settings['transcription.jobs_model'],
  };
  return {
    name,
    model: models[name] || null,
    ready: usable !== undefined,
    state: primary.state,
    error: primary.error,
    progress: primary.progress ?? (primary.isDown ? fallback.progress : null),
    fallback: usable?.health === fallback ? settings['transcription.fallback'] : null,
  };
}

/** Gives the function that tells of an outage once, however many attempts it spans, and once of its end. */
export function providerNews(providers: Providers, notices: Notices): () => void {
  let told: string | undefined;
  return () => {
    const { state, error, failures } = providers.primary;
    const { fallback } = providers;
    if (fallback.state === 'stopped')
      notices.hold('fallback', 'error', `The fallback cannot stand in. ${fallback.error}`);
    else notices.clear('fallback');
    // The user has changed something or asked for a retry, and should hear how that went.
    if (state === 'preparing' && failures === 0 && told) told = 'retrying';
    if (state === told) return;
    if (providers.primary.isDown) {
      told = state;
      const next =
        state === 'offline' ? 'Recording goes on, and takes wait for it.' : 'Then run `earshot retry`.';
      notices.say(state === 'offline' ? 'warning' : 'error', `${error} ${next}`);
    } else if (state === 'ready' && told && failures === 0) {
      told = undefined;
      notices.say('info', 'Transcription is working again.');
    }
  };
}
