import { takeNumberOf } from '../../session/layout.ts';
import { sealTakes } from '../../session/store/seal.ts';
import type { Session } from '../../session/store/session.ts';
import { removeOldAudio } from '../../session/sync/retention.ts';
import { bringHome } from '../../session/sync/spill.ts';
import { savedCopyOf, syncSession } from '../../session/sync/sync.ts';
import { coalesce } from '../../support/coalesce.ts';
import { messageOf } from '../../support/errors.ts';
import type { Core } from '../core.ts';
import { FolderWatch } from './folder-watch.ts';

/** A take brings several changes in a row. */
const SETTLE_MS = 100;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [1000, 15_000];
/** A network share does not tell of changes. */
const POLL_MS = 60_000;

interface Listeners {
  onCaughtUp(): void;
  onWordsRemoved(): void;
  onSynced(): void;
}

/** Keeps one session's folder and its saved copy up to date, trying again for as long as either fails. */
export class Upkeep {
  /** Why the saved copy is behind. */
  syncError: string | null = null;
  /** Brings both up to date now. It never rejects. */
  readonly run = coalesce(() => this.pass());
  /** The next pass looks at every file that the user may have changed. */
  thorough = true;
  private timer: NodeJS.Timeout | undefined;
  private retryMs = FIRST_RETRY_MS;
  private removals = 0;
  private closed = false;
  private readonly watch = new FolderWatch((dir, name) => this.noticed(dir, name));
  private readonly poll = setInterval(
    () => this.session.data.save_location && this.noticed(),
    POLL_MS,
  ).unref();

  constructor(
    private readonly core: Core,
    readonly session: Session,
    private readonly listeners: Listeners,
  ) {}

  schedule(delayMs = SETTLE_MS): void {
    if (!this.closed) this.timer ??= setTimeout(this.run, delayMs);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    clearInterval(this.poll);
    this.watch.set([]);
    for (const kind of ['write', 'sync']) this.core.notices.clear(this.key(kind));
  }

  private noticed(dir?: string, name = ''): void {
    const texts = [this.session, savedCopyOf(this.session)].find((one) => one?.dir === dir)?.writer.texts;
    const take = takeNumberOf(name);
    if (!texts) this.thorough = true;
    else if (take && texts.suspects !== 'all') texts.suspects.add(take);
    this.schedule();
  }

  private async pass(): Promise<void> {
    const { session, core, thorough } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.closed || session.isDiscarded) return;
    this.thorough = false;
    const writeError = await this.write(thorough).then(() => null, messageOf);
    const sync = syncSession(session, core.settings()['sessions.save_format'], { thorough });
    this.syncError = await sync.then((warnings) => this.warn(warnings), messageOf);
    const folders = [session, savedCopyOf(session) ?? []].flat();
    const days = core.settings()['sessions.keep_audio_days'];
    if (days !== 'forever') for (const one of folders) await removeOldAudio(one, days).catch(() => {});
    if (this.closed) return;
    this.watch.set(folders.map(({ dir }) => dir));
    for (const news of session.news.splice(0)) core.notices.holdAWhile(news, 'warning', news);
    if (session.removals !== this.removals) this.listeners.onWordsRemoved();
    this.removals = session.removals;
    if (!this.syncError) this.listeners.onSynced();
    if (writeError) core.notices.hold(this.key('write'), 'error', `${writeError} Earshot keeps trying.`);
    else core.notices.clear(this.key('write'));
    if (this.syncError) core.notices.hold(this.key('sync'), 'error', this.syncError);
    else core.notices.clear(this.key('sync'), 'The saved copy has caught up.');
    core.changed();
    const hasFailed = Boolean(writeError || this.syncError);
    if (hasFailed) this.schedule(this.retryMs);
    this.retryMs = hasFailed ? Math.min(LAST_RETRY_MS, 1.3 * this.retryMs) : FIRST_RETRY_MS;
    if (!this.timer || writeError?.endsWith('it is gone.')) this.listeners.onCaughtUp();
  }

  private async write(thorough: boolean): Promise<void> {
    await bringHome(this.session);
    await (thorough ? this.session.refresh() : this.session.flush());
    await sealTakes(this.session);
  }

  private warn(warnings: readonly string[]): null {
    if (warnings.length > 0) this.core.notices.hold('archive', 'warning', warnings.slice(0, 3).join(' '));
    else this.core.notices.clear('archive');
    return null;
  }

  private key(kind: string): string {
    return `${kind} ${this.session.data.session_id}`;
  }
}
