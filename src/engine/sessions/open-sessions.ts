import { join } from 'node:path';
import { sessionFolders } from '../../config/schema.ts';
import { SCRATCH_NAME } from '../../session/layout.ts';
import { forgetUndo } from '../../session/store/deletion.ts';
import { isOurs } from '../../session/store/machine.ts';
import { Session } from '../../session/store/session.ts';
import { bringHome } from '../../session/sync/spill.ts';
import { savedCopyOf } from '../../session/sync/sync.ts';
import { trashSession } from '../../session/sync/trash.ts';
import type { SessionData } from '../../session/types.ts';
import { namesIn } from '../../support/files.ts';
import { isoTime } from '../../support/time.ts';
import type { Core } from '../core.ts';
import { unsent } from '../text/deliveries.ts';
import { bookmarkLive, clearLive } from './bookmarks.ts';
import { Upkeep } from './upkeep.ts';

/** With more than this at once, a client does better to read all the takes again. */
const MOST_CHANGES = 50;

/** The live session, and earlier ones for as long as they have work pending. */
export class OpenSessions {
  live: Session;
  private bookmarked = '';
  private readonly held = new Map<Session, Upkeep>();

  constructor(
    private readonly core: Core,
    recovered: Session | undefined,
    private readonly listeners: Record<'onWordsRemoved' | 'onSynced', (session: Session) => void>,
  ) {
    this.live = this.hold(recovered ?? this.blank());
  }

  get syncError(): string | null {
    return this.held.get(this.live)?.syncError ?? null;
  }

  blank(): Session {
    return Session.blank(sessionFolders(this.core.settings()).scratch);
  }

  /** The live session, which with `sessions.new_each_day` may now be a new one. */
  forNewTake(): Session {
    const old = this.live;
    const { created_at, recordings, save_location } = old.data;
    const isOld =
      isoTime(new Date(recordings.at(-1)?.timestamp ?? created_at)).slice(0, 10) !== isoTime().slice(0, 10);
    const beganToday = isoTime(new Date(created_at)).slice(0, 10) === isoTime().slice(0, 10);
    if (!this.core.settings()['sessions.new_each_day'] || save_location || !isOld || beganToday) return old;
    this.replaceLive(this.blank());
    void this.markLive().then(() => this.leave(old));
    return this.live;
  }

  holds(dir: string): boolean {
    return this.find(dir) !== undefined;
  }

  /** The writer for a folder. Give it work at once, or it is put away again. */
  async open(dir: string): Promise<Session> {
    const opened = this.find(dir) ?? (await Session.open(dir));
    return this.find(dir) ?? this.hold(opened);
  }

  /** Something in the session's folder has changed that the session does not know of. */
  touch(session: Session): void {
    this.held.get(session)?.schedule();
  }

  /** Writes the live session's folder, and notes which it is. A failure is told by its upkeep. */
  async markLive(): Promise<void> {
    this.bookmarked = this.live.dir;
    await Promise.all([this.live.flush().catch(() => {}), bookmarkLive(this.live)]);
    this.touch(this.live);
  }

  /** The session whose last takes the first of this one may overlap. Only for reading. */
  async sessionBefore({ data: { follows } }: Session): Promise<Session | undefined> {
    if (!follows || !SCRATCH_NAME.test(follows)) return undefined;
    const held = [...this.held.keys()].find(({ data }) => data.session_id === follows);
    return (
      held ?? Session.open(join(sessionFolders(this.core.settings()).scratch, follows)).catch(() => undefined)
    );
  }

  /** Takes effect at once, so that no take can start in the old session. Then call `markLive` and `leave`. */
  replaceLive(next: Session): void {
    const { data } = this.live;
    const follows = data.recordings.length > 0 ? data.session_id : data.follows;
    this.live = this.hold(next);
    this.bookmarked = '';
    if (follows !== next.data.session_id) void next.update({ follows });
    this.core.emit('session_changed', { session: next.data.session_id });
    this.core.changed();
  }

  /** Ends what could be undone. A scratch session that was discarded goes to the trash, and one with no take just goes. */
  async leave(session: Session): Promise<void> {
    await forgetUndo(session).catch(() => {});
    const upkeep = this.held.get(session);
    const isEmpty = () => session.data.recordings.length === 0;
    if (upkeep && isEmpty()) await upkeep.run();
    const empty = isEmpty() && (await namesIn(join(session.dir, 'recordings'))).length === 0;
    if (session.isSavedFolder || !(session.isDiscarded || empty)) {
      for (const one of [session, savedCopyOf(session) ?? []].flat()) one.writer.wantsWhole = true;
      if (upkeep) upkeep.thorough = true;
      // "Keep for later" counts from now.
      if (!session.isSavedFolder) await session.update({ used_at: isoTime() }).catch(() => {});
      return this.touch(session);
    }
    await upkeep?.run();
    this.putAway(session);
    session.isDiscarded = true;
    await session.flush();
    await trashSession(session.dir, 'discarded');
  }

  async catchUp(): Promise<void> {
    await Promise.all([...this.held.values()].map((upkeep) => upkeep.run()));
  }

  async close(): Promise<void> {
    await this.leave(this.live);
    for (const session of this.held.keys()) await bringHome(session, { evenQueued: true }).catch(() => {});
    await this.catchUp();
    for (const upkeep of this.held.values()) upkeep.close();
    // What could not be written is left for the next start to recover.
    if (this.live.isOnDisk || this.live.isDiscarded) await clearLive();
  }

  private find(dir: string): Session | undefined {
    return [...this.held.keys()].find((session) => session.dir === dir);
  }

  private hold(session: Session): Session {
    if (this.held.has(session)) return session;
    const upkeep = new Upkeep(this.core, session, {
      onCaughtUp: () => void (session !== this.live && !hasWork(session.data) && this.putAway(session)),
      onWordsRemoved: () => this.listeners.onWordsRemoved(session),
      onSynced: () => this.listeners.onSynced(session),
    });
    this.held.set(session, upkeep);
    session.onChange = (numbers) => {
      upkeep.schedule();
      if (session !== this.live) return;
      if (this.bookmarked && this.bookmarked !== session.dir) void this.markLive();
      if (numbers.length > MOST_CHANGES)
        this.core.emit('session_changed', { session: session.data.session_id });
      for (const take of numbers.length > MOST_CHANGES ? [] : numbers) {
        const record = session.take(take);
        if (record) this.core.emit('take_changed', { record });
        else this.core.emit('take_removed', { take });
      }
      this.core.changed();
    };
    upkeep.schedule();
    return session;
  }

  private putAway(session: Session): void {
    this.held.get(session)?.close();
    this.held.delete(session);
  }
}

/** Whether this machine has a take to finish, transcribe or deliver. */
export function hasWork(data: SessionData): boolean {
  return data.recordings.some(
    (take) =>
      (take.status === 'recording' || take.status === 'queued' || unsent(take).length > 0) &&
      isOurs(take, data),
  );
}
