import { statfs } from 'node:fs/promises';
import { sessionFolders } from '../../config/schema.ts';
import { rememberRoots } from '../../session/library/roots.ts';
import {
  GRACE_DAYS,
  markWarned,
  prune,
  type ScratchSession,
  scratchSessions,
} from '../../session/sync/prune.ts';
import { applyRetention } from '../../session/sync/retention.ts';
import { emptyTrash, isExpired } from '../../session/sync/trash.ts';
import { coalesce } from '../../support/coalesce.ts';
import { count, formatBytes } from '../../support/text.ts';
import type { Core } from '../core.ts';
import type { OpenSessions } from './open-sessions.ts';

const PRUNE_EVERY_MS = 3_600_000;
const DISK_EVERY_MS = 20_000;
/** About 40 minutes of 16-bit stereo. */
const LOW_DISK_BYTES = 500_000_000;

/** Prunes old scratch sessions and watches the free space. */
export class Housekeeping {
  lowDiskBytes: number | null = null;
  /** Applies what the settings say of old sessions, old audio and the trash. */
  readonly tidy = coalesce(async () => {
    const settings = this.core.settings();
    await rememberRoots(...Object.values(sessionFolders(settings))).catch(() => {});
    await this.prune();
    await emptyTrash(settings, (one) => isExpired(one));
    await applyRetention(settings);
  });
  private doomed: ScratchSession[] = [];
  private timers: NodeJS.Timeout[] = [];

  constructor(
    private readonly core: Core,
    private readonly sessions: OpenSessions,
    private readonly hasScreen: () => boolean,
  ) {}

  async start(): Promise<void> {
    this.timers = [
      setInterval(this.tidy, PRUNE_EVERY_MS).unref(),
      setInterval(() => void this.checkDisk(), DISK_EVERY_MS).unref(),
    ];
    await Promise.all([this.checkDisk(), this.tidy()]);
  }

  /** The warning is on a screen now, so the days of grace begin. Without a screen they never do. */
  async warningShown(): Promise<void> {
    for (const session of this.doomed) await markWarned(session).catch(() => {});
  }

  close(): void {
    this.timers.forEach(clearInterval);
  }

  private async prune(): Promise<void> {
    const settings = this.core.settings();
    const days = settings['sessions.auto_cleanup_days'];
    const doomed: ScratchSession[] = [];
    for await (const session of scratchSessions(sessionFolders(settings).scratch)) {
      if (session.dir === this.sessions.live.dir) continue;
      if ((await prune(session, days).catch(() => 'kept')) === 'needs_warning') doomed.push(session);
    }
    this.doomed = doomed;
    if (doomed.length === 0) return this.core.notices.clear('prune');
    const what = `${count(doomed.length, 'unsaved session')} older than ${count(days, 'day')}`;
    const when = `will be deleted ${GRACE_DAYS} days after this warning first showed`;
    this.core.notices.hold(
      'prune',
      'warning',
      `${what} ${when}. Save what you want from the library. The trash keeps them 30 days more.`,
    );
    if (this.hasScreen()) await this.warningShown();
  }

  private async checkDisk(): Promise<void> {
    const disk = await statfs(this.sessions.live.dir).catch(() => undefined);
    const free = disk?.blocks ? disk.bavail * disk.bsize : Infinity;
    const low = free < LOW_DISK_BYTES;
    if (low && this.lowDiskBytes === null) {
      this.core.notices.say('warning', `Only ${formatBytes(free)} is free for recordings. Make room soon.`);
    }
    this.lowDiskBytes = low ? free : null;
    this.core.changed();
  }
}
