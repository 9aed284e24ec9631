import { messageOf } from '../../support/errors.ts';
import type { AdoptionProgress } from '../../transcription/models/adoption.ts';
import type { Model } from '../../transcription/models/catalogue.ts';
import type { Core } from '../core.ts';
import type { LiveSettings } from '../live-settings.ts';

/** Fetches and tries models in the background, while the one in use goes on working. */
export class ModelAdoption {
  progress: AdoptionProgress | null = null;
  private running: { readonly abort: AbortController; readonly done: Promise<void> } | undefined;

  constructor(
    private readonly core: Core,
    private readonly settings: LiveSettings,
  ) {}

  /** The first of them to prove itself becomes the setting. */
  async start(models: readonly Model[]): Promise<void> {
    await this.stop();
    const abort = new AbortController();
    const done = this.adopt(models, abort.signal)
      .catch((error) => void (abort.signal.aborted || this.core.notices.say('error', messageOf(error))))
      .finally(() => this.show(null));
    this.running = { abort, done };
  }

  /** A download goes on from there the next time. */
  async stop(): Promise<void> {
    this.running?.abort.abort();
    await this.running?.done;
  }

  private async adopt(models: readonly Model[], signal: AbortSignal): Promise<void> {
    const { core } = this;
    const current = core.settings()['transcription.model'];
    const { firstProven } = await import('../../transcription/models/adoption.ts');
    const model = await firstProven(models, {
      current,
      signal,
      onProgress: (progress) => this.show(progress),
      onRejected: ({ name }, reason) => core.notices.say('warning', `Passed over ${name}. ${reason}`),
    });
    // The user may have chosen another meanwhile.
    if (core.settings()['transcription.model'] !== current) return;
    if (!model || model.name === current) return core.notices.say('info', `${current} stays in use.`);
    await this.settings.set({ 'transcription.model': model.name });
    core.notices.say('info', `${model.name} passed its trial, and is in use now.`);
  }

  private show(progress: AdoptionProgress | null): void {
    this.progress = progress;
    this.core.changed();
  }
}
