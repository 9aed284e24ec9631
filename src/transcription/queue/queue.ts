import type { Settings } from '../../config/schema.ts';
import type { Session } from '../../session/store/session.ts';
import { messageOf } from '../../support/errors.ts';
import { ProviderError } from '../providers/provider.ts';
import { type JobListeners, PRIORITY, type Priority, type Speech } from '../speech.ts';
import type { Texts } from './awaited-text.ts';
import { Entry, type Transcribed } from './entry.ts';
import type { Health } from './health.ts';
import { Providers } from './providers.ts';

export interface QueueOwner {
  readonly speech: Speech;
  settings(): Settings;
  /** The session that was live before this one. */
  sessionBefore(session: Session): Promise<Session | undefined>;
  listenersFor(entry: Entry): JobListeners;
  onTranscribed(entry: Entry, result: Transcribed): void;
  onFailed(entry: Entry, message: string): void;
  onChange(): void;
}

const MAX_CRASHES = 3;
/** About a quarter of an hour of a service that passes its health check and fails this one take. */
const MAX_REFUSALS = 40;

/** Transcribes the takes of each priority one at a time, in order. Its record on disk is each take's `queued` status. */
export class Queue {
  readonly providers: Providers;
  private entries: Entry[] = [];
  /** By lane. A take whose text is known waits in none. */
  private readonly running = new Map<Priority | Entry, Entry>();
  private closed = false;

  constructor(private readonly owner: QueueOwner) {
    this.providers = new Providers({
      speech: owner.speech,
      settings: () => owner.settings(),
      hasWork: () => this.entries.length > 0,
      onChange: () => this.advance(),
    });
  }

  /** Finished takes that wait for their text. */
  get waiting(): number {
    return this.entries.filter((entry) => entry.finishedAtMs !== undefined).length;
  }

  find(session: Session, take: number): Entry | undefined {
    return this.entries.find((entry) => entry.session === session && entry.take === take);
  }

  /** Reserves the take's place. Call the entry's `finish` once its file is whole. */
  add(session: Session, take: number): Entry {
    const entry = new Entry(session, take, () => this.advance());
    this.entries.push(entry);
    return entry;
  }

  /** Waits through an outage, but rejects when only the user can help. */
  textOf(entry: Entry): Promise<Texts> {
    const text = entry.awaited.wait(entry.take);
    this.advance();
    return text;
  }

  remove(unwanted: (entry: Entry) => boolean): void {
    for (const entry of this.entries.filter(unwanted)) {
      entry.interrupt();
      entry.awaited.settle('It was edited or removed first.');
    }
    this.entries = this.entries.filter((entry) => !unwanted(entry));
    this.advance();
  }

  /** Forgets what is known of the providers, and tries again now. */
  restart({ interrupt }: { interrupt: boolean }): void {
    if (interrupt) for (const entry of this.running.values()) entry.interrupt();
    this.providers.reset();
    this.advance();
  }

  /** Starts whatever can start. */
  advance(): void {
    if (this.closed) return;
    if (this.entries.length > 0 || this.owner.settings()['transcription.auto_transcribe'])
      this.providers.wake();
    const usable = this.providers.usable();
    const held = !usable && (this.providers.primary.isDown || this.providers.primary.progress);
    if (held) for (const entry of this.entries) entry.delayed = true;
    if (this.providers.stopped) {
      const why = `${this.providers.primary.error} The take is kept: run \`earshot retry\` after that.`;
      for (const { awaited } of this.entries) awaited.disappoint(why);
    }
    for (const entry of this.entries)
      if (entry.known && entry.canStart && !this.running.has(entry))
        void this.attempt(entry, undefined, this.owner.settings());
    for (const priority of Object.values(PRIORITY)) {
      const next = this.entries.find((entry) => entry.priority === priority && !entry.known);
      if (usable && next?.canStart && !this.running.has(priority) && !this.isBehindOthers(next))
        void this.attempt(next, usable.health, usable.settings);
    }
    this.owner.onChange();
  }

  close(): void {
    this.closed = true;
    for (const entry of this.running.values()) entry.interrupt();
    this.providers.reset();
  }

  /** What has piled up in an outage is late anyway, and goes out in the order in which it was spoken. */
  private isBehindOthers(entry: Entry): boolean {
    const isPiledUp = ({ delayed, finishedAtMs, priority }: Entry) =>
      delayed && finishedAtMs !== undefined && priority !== PRIORITY.background;
    return entry.delayed && this.entries.slice(0, this.entries.indexOf(entry)).some(isPiledUp);
  }

  private async attempt(entry: Entry, health: Health | undefined, settings: Settings): Promise<void> {
    const { owner } = this;
    const lane = health ? entry.priority : entry;
    this.running.set(lane, entry);
    try {
      const result = await entry.run(owner.speech, settings, owner.listenersFor(entry), owner.sessionBefore);
      if (result) health?.succeeded();
      if (result && this.takeOut(entry)) owner.onTranscribed(entry, result);
    } catch (error) {
      this.failed(entry, health, error);
    }
    this.running.delete(lane);
    this.advance();
  }

  private failed(entry: Entry, health: Health | undefined, error: unknown): void {
    const kind = error instanceof ProviderError ? error.kind : 'crash';
    if (kind === 'setup' || kind === 'offline') health?.failed(error);
    const rateLimited = error instanceof ProviderError && error.retryAfterSeconds !== undefined;
    const hopeless =
      kind === 'take' ||
      (kind === 'crash' && ++entry.failures.crash >= MAX_CRASHES) ||
      (kind === 'offline' &&
        !rateLimited &&
        ++entry.failures.offline >= MAX_REFUSALS &&
        this.entries.length > 1);
    if (!hopeless) return;
    // A take that is still growing gets one more chance, as a whole file.
    if (entry.finishedAtMs === undefined) entry.live = false;
    else if (this.takeOut(entry)) this.owner.onFailed(entry, messageOf(error));
  }

  /** False when the take was removed meanwhile. */
  private takeOut(entry: Entry): boolean {
    const present = this.entries.includes(entry);
    this.entries = this.entries.filter((other) => other !== entry);
    return present;
  }
}
