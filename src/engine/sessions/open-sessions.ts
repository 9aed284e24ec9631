import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { sessionFolders } from '../../config/schema.ts';
import { SCRATCH_NAME } from '../../session/layout.ts';
import { Session } from '../../session/store/session.ts';
import { emptyTrash } from '../../session/store/deletion.ts';
import type { Take } from '../../session/types.ts';
import { namesIn } from '../../support/files.ts';
import type { Core } from '../core.ts';
import { unsent } from '../text/deliveries.ts';
import { bookmarkLive, clearLive } from './bookmarks.ts';
import { Upkeep } from './upkeep.ts';

/** The live session, and earlier ones for as long as they have work pending. Each folder has one writer. */
export class OpenSessions {
  live: Session;
  private readonly held = new Map<Session, Upkeep>();

  constructor(
    private readonly core: Core,
    recovered: Session | undefined,
  ) {
    this.live = this.hold(recovered ?? this.blank());
  }

  get syncError(): string | null {
    return this.held.get(this.live)?.syncError ?? null;
  }

  blank(): Session {
    return Session.blank(sessionFolders(this.core.settings()).scratch);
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
    await Promise.all([this.live.flush().catch(() => {}), bookmarkLive(this.live.dir)]);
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
    if (follows !== next.data.session_id) void next.update({ follows });
    this.core.emit('session_changed', { session: next.data.session_id });
    this.core.changed();
  }

  /** Removes the scratch folder of a session that was discarded, or holds no take. */
  async leave(session: Session): Promise<void> {
    await emptyTrash(session).catch(() => {});
    const empty =
      session.data.recordings.length === 0 && (await namesIn(join(session.dir, 'recordings'))).length === 0;
    if (session.isSavedFolder || !(session.isDiscarded || empty)) return this.touch(session);
    await this.held.get(session)?.run();
    this.putAway(session);
    await rm(session.dir, { recursive: true, force: true, maxRetries: 3 });
  }

  async close(): Promise<void> {
    await this.leave(this.live);
    await Promise.all([...this.held.values()].map((upkeep) => upkeep.run()));
    for (const upkeep of this.held.values()) upkeep.close();
    // What could not be written is left for the next start to recover.
    if (this.live.isOnDisk || this.live.isDiscarded) await clearLive();
  }

  private find(dir: string): Session | undefined {
    return [...this.held.keys()].find((session) => session.dir === dir);
  }

  private hold(session: Session): Session {
    if (this.held.has(session)) return session;
    const upkeep = new Upkeep(this.core, session, () => {
      if (session !== this.live && !session.data.recordings.some(hasWork)) this.putAway(session);
    });
    this.held.set(session, upkeep);
    session.onChange = (number) => {
      upkeep.schedule();
      if (session !== this.live) return;
      const record = number === undefined ? undefined : session.take(number);
      if (record) this.core.emit('take_changed', { record });
      else if (number !== undefined) this.core.emit('take_removed', { take: number });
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

export function hasWork(take: Take): boolean {
  return take.status === 'recording' || take.status === 'queued' || unsent(take).length > 0;
}
