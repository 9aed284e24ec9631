import type { Session } from '../../session/store/session.ts';
import { syncSession } from '../../session/sync/sync.ts';
import { coalesce } from '../../support/coalesce.ts';
import { messageOf } from '../../support/errors.ts';
import { exists } from '../../support/files.ts';
import type { Core } from '../core.ts';

/** A take brings several changes in a row. */
const SETTLE_MS = 100;
const RETRY_MS = 3000;

/** Keeps one session's folder and its saved copy up to date, trying again for as long as either fails. */
export class Upkeep {
  /** Why the saved copy is behind. */
  syncError: string | null = null;
  /** Brings both up to date now. It never rejects. */
  readonly run = coalesce(() => this.pass());
  private timer: NodeJS.Timeout | undefined;
  private closed = false;

  constructor(
    private readonly core: Core,
    readonly session: Session,
    private readonly onCaughtUp: () => void,
  ) {}

  schedule(delayMs = SETTLE_MS): void {
    if (!this.closed) this.timer ??= setTimeout(this.run, delayMs);
  }

  close(): void {
    this.closed = true;
    clearTimeout(this.timer);
    for (const kind of ['write', 'sync']) this.core.notices.clear(this.key(kind));
  }

  private async pass(): Promise<void> {
    const { session, core } = this;
    clearTimeout(this.timer);
    this.timer = undefined;
    if (this.closed) return;
    const writeError = await session.flush().then(() => null, messageOf);
    const sync = syncSession(session, core.settings()['sessions.save_format']);
    this.syncError = await sync.then((warnings) => this.warn(warnings), messageOf);
    if (this.closed) return;
    if (writeError) core.notices.hold(this.key('write'), 'error', `${writeError} Earshot keeps trying.`);
    else core.notices.clear(this.key('write'));
    if (this.syncError) core.notices.hold(this.key('sync'), 'error', this.syncError);
    else core.notices.clear(this.key('sync'), 'The saved copy has caught up.');
    core.changed();
    if (writeError || this.syncError) this.schedule(RETRY_MS);
    const deleted = writeError && !(await exists(session.dir));
    if (!this.timer || deleted) this.onCaughtUp();
  }

  private warn(warnings: readonly string[]): null {
    if (warnings.length > 0) this.core.notices.hold('archive', 'warning', warnings.join(' '));
    else this.core.notices.clear('archive');
    return null;
  }

  private key(kind: string): string {
    return `${kind} ${this.session.data.session_id}`;
  }
}
