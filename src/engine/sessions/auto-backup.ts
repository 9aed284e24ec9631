import type { ChildProcess } from 'node:child_process';
import { stat } from 'node:fs/promises';
import type { News, Order } from '../../backup/child.ts';
import { destinationOf, hasBackup } from '../../backup/destination.ts';
import { readStanding } from '../../backup/standing.ts';
import type { Session } from '../../session/store/session.ts';
import { mainScript, spawnBound } from '../../support/tools.ts';
import type { Core } from '../core.ts';
import type { BackupStatus } from '../status.ts';

/** A take brings several syncs in a row. */
const SETTLE_MS = 2000;
const [FIRST_RETRY_MS, LAST_RETRY_MS] = [3000, 120_000];
/** A session that is being recorded into is tried this often. */
const BUSY_MS = 20_000;
/** Every session is looked at this often, for what other programs have changed. */
const ROUND_MS = 3_600_000;

/** With `backup.auto`, has a child back up each session that a sync has changed. */
export class AutoBackup {
  private state: BackupStatus['state'] = 'waiting';
  private error: string | null = null;
  /** Why a file could not be sent. */
  private problem: string | null = null;
  private fraction: number | null = null;
  private standing: Pick<BackupStatus, 'sessions' | 'at'> = { sessions: 0, at: null };
  /** The ids that wait, or all. */
  private due: Set<string> | 'all' = 'all';
  private child: ChildProcess | undefined;
  private timer: NodeJS.Timeout | undefined;
  private round: NodeJS.Timeout | undefined;
  private retryMs = FIRST_RETRY_MS;
  private readonly seen = new WeakMap<Session, readonly unknown[]>();

  constructor(private readonly core: Core) {}

  get status(): BackupStatus | null {
    if (!hasBackup(this.core.settings())) return null;
    const { state, error, fraction, standing } = this;
    return this.isOn
      ? { state, error, fraction, ...standing }
      : { state: 'manual', error: null, fraction: null, ...standing };
  }

  /** Forgets any failure, and looks at every session now. */
  restart({ interrupt = false } = {}): void {
    if (interrupt || !this.isOn) this.close();
    this.core.notices.clear('backup');
    [this.state, this.error, this.due, this.retryMs] = [
      this.child ? this.state : 'waiting',
      null,
      'all',
      FIRST_RETRY_MS,
    ];
    void this.readStanding();
    if (this.core.settings()['backup.auto'] && !this.isOn)
      this.core.notices.hold(
        'backup',
        'warning',
        'Nothing is backed up: backup.auto is on, but no store is set. Set backup.url.',
      );
    if (!this.isOn) return;
    this.round ??= setInterval(() => this.want('all'), ROUND_MS).unref();
    clearTimeout(this.timer);
    this.timer = undefined;
    this.schedule(0);
  }

  /** A sync has ended, which may have changed nothing. */
  async synced(session: Session): Promise<void> {
    const { data } = session;
    if (!this.isOn || !data.save_location) return;
    const now = [data, (await stat(data.save_location).catch(() => undefined))?.mtimeMs];
    if (now.some((value, at) => value !== this.seen.get(session)?.[at])) this.want([data.session_id]);
    this.seen.set(session, now);
  }

  /** What is under way goes on where it stopped, the next time. */
  close(): void {
    clearTimeout(this.timer);
    clearInterval(this.round);
    this.child?.kill();
    this.timer = this.round = this.child = undefined;
  }

  private get isOn(): boolean {
    return this.core.settings()['backup.auto'] && hasBackup(this.core.settings());
  }

  private want(ids: Iterable<string> | 'all', delayMs = SETTLE_MS): void {
    this.due = ids === 'all' || this.due === 'all' ? 'all' : new Set([...this.due, ...ids]);
    if (this.state === 'current') this.state = 'waiting';
    if (this.state !== 'stopped') this.schedule(delayMs);
    this.core.changed();
  }

  private schedule(delayMs: number): void {
    if (!this.child && this.round) this.timer ??= setTimeout(() => this.start(), delayMs).unref();
  }

  private start(): void {
    const { due } = this;
    [this.timer, this.due] = [undefined, new Set()];
    const child = spawnBound(process.execPath, [mainScript(), '__backup'], {
      stdio: ['ignore', 'ignore', 'ignore', 'ipc'],
    });
    this.child = child;
    let last: News = { type: 'failed', kind: 'offline', message: 'The backup ended early.' };
    child.on('message', (news: News) => {
      if (news.type !== 'progress') last = news;
      else if (this.child === child)
        [this.state, this.fraction, this.error] = ['sending', news.fraction, null];
      this.core.changed();
    });
    const ended = () => void (this.child === child && this.ended(last, due));
    child.on('close', ended).on('error', ended);
    child.send(
      { settings: this.core.settings(), ids: due === 'all' ? undefined : [...due] } satisfies Order,
      () => {},
    );
  }

  private async ended(news: News, tried: Set<string> | 'all'): Promise<void> {
    const { notices } = this.core;
    const { child } = this;
    await this.readStanding();
    if (this.child !== child) return;
    [this.child, this.fraction] = [undefined, null];
    if (news.type === 'failed') {
      [this.state, this.error] = [news.kind === 'setup' ? 'stopped' : 'offline', news.message];
      if (news.kind === 'setup')
        notices.hold(
          'backup',
          'error',
          `The backup has stopped. ${news.message} Then run \`earshot retry\`.`,
        );
      this.want(tried, this.retryMs);
      this.retryMs = Math.min(LAST_RETRY_MS, 1.5 * this.retryMs);
    } else if (news.type === 'done') {
      // What another session lacks is not mended by a run that left it out.
      if (news.problems.length > 0 || tried === 'all') this.problem = news.problems[0] ?? null;
      [this.state, this.error, this.retryMs] = [
        this.problem ? 'incomplete' : 'current',
        this.problem,
        FIRST_RETRY_MS,
      ];
      if (this.problem) notices.hold('backup', 'warning', this.problem);
      else notices.clear('backup');
      if (this.due === 'all' || this.due.size > 0) this.want(news.busy);
      else if (news.busy.length > 0) this.want(news.busy, BUSY_MS);
    }
    this.core.changed();
  }

  private async readStanding(): Promise<void> {
    try {
      const { sessions, at = null } = await readStanding(destinationOf(this.core.settings()));
      this.standing = { sessions: Object.keys(sessions).length, at };
    } catch {
      this.standing = { sessions: 0, at: null };
    }
    this.core.changed();
  }
}
