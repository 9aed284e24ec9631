import type { Settings } from '../../config/schema.ts';
import type { Speech } from '../speech.ts';
import { Health } from './health.ts';

/** A change to any of these may mend a provider, or break it. */
const CONNECTION = /^transcription\.(provider|fallback|languages?|timeout_seconds|\w*(model|url|path))$/;

interface ProvidersOwner {
  readonly speech: Speech;
  settings(): Settings;
  hasWork(): boolean;
  onChange(): void;
}

/** The chosen provider, and the one that stands in while it is down. */
export class Providers {
  readonly primary: Health;
  readonly fallback: Health;

  constructor(private readonly owner: ProvidersOwner) {
    this.primary = new Health(owner);
    this.fallback = new Health({ ...owner, settings: () => this.fallbackSettings() ?? owner.settings() });
  }

  /** The provider that would take a job now. */
  usable(): { health: Health; settings: Settings } | undefined {
    if (this.primary.state === 'ready') return { health: this.primary, settings: this.owner.settings() };
    const settings = this.primary.isDown && this.fallback.state === 'ready' && this.fallbackSettings();
    return settings ? { health: this.fallback, settings } : undefined;
  }

  /** True when no take will be transcribed until the user acts. */
  get stopped(): boolean {
    return (
      this.primary.state === 'stopped' && (!this.fallbackSettings() || this.fallback.state === 'stopped')
    );
  }

  /** Makes sure that a check is under way or due. The fallback is contacted only once it is needed. */
  wake(): void {
    this.primary.wake();
    if (this.primary.isDown && this.fallbackSettings()) this.fallback.wake();
  }

  reset(): void {
    this.primary.reset();
    this.fallback.reset();
  }

  private fallbackSettings(): Settings | undefined {
    const settings = this.owner.settings();
    const name = settings['transcription.fallback'];
    const none = name === 'none' || name === settings['transcription.provider'];
    return none ? undefined : { ...settings, 'transcription.provider': name };
  }
}

export const isConnectionSetting = (key: string) => CONNECTION.test(key);
