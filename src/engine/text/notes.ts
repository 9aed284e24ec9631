import { join } from 'node:path';
import type { WrittenNote } from '../../output/note/note.ts';
import type { Session } from '../../session/store/session.ts';
import { emptyTrash } from '../../session/sync/trash.ts';
import { inTurn } from '../../support/coalesce.ts';
import { messageOf } from '../../support/errors.ts';
import { exists } from '../../support/files.ts';
import type { Core } from '../core.ts';

/** Transcripts come in runs, and each note may cost requests to a model. */
const SETTLE_MS = 1500;
/** How long a quit waits for the model. The note is then written without it. */
const CLOSING_MS = 15_000;

/** Writes a session's note: when asked, and with `note.enabled` whenever its text has changed. */
export class Notes {
  private readonly turn = inTurn();
  private readonly stale = new Set<Session>();
  private readonly closing = new AbortController();
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly core: Core,
    private readonly onWritten: (session: Session) => void,
  ) {}

  write(session: Session): Promise<WrittenNote> {
    return this.turn(() => this.writeNow(session));
  }

  textChanged(session: Session): void {
    if (!this.core.settings()['note.enabled']) return;
    this.stale.add(session);
    clearTimeout(this.timer);
    this.timer = setTimeout(() => void this.catchUp(), SETTLE_MS);
  }

  /** A note that is there loses those words at once, with no model asked. So does a pruned twin in the trash. */
  async wordsRemoved(session: Session): Promise<void> {
    const { session_id, saved } = session.data;
    const settings = this.core.settings();
    if (saved)
      await emptyTrash(settings, ({ id, reason }) => id === session_id && reason === 'pruned').catch(
        () => {},
      );
    if (!session.isDiscarded && (await exists(join(session.dir, 'note.md'))))
      await this.turn(() => this.writeNow(session, { scrub: true })).catch((error) =>
        this.core.notices.say('error', messageOf(error)),
      );
    this.textChanged(session);
  }

  forget(session: Session): void {
    this.stale.delete(session);
  }

  async close(): Promise<void> {
    clearTimeout(this.timer);
    const patience = setTimeout(() => this.closing.abort(), CLOSING_MS);
    await this.catchUp();
    clearTimeout(patience);
  }

  private catchUp(): Promise<void> {
    return this.turn(async () => {
      for (const session of [...this.stale]) {
        const blank =
          session.data.transcriptions.length === 0 && !(await exists(join(session.dir, 'note.md')));
        if (blank) this.forget(session);
        else await this.writeNow(session).catch((error) => this.core.notices.say('error', messageOf(error)));
      }
    });
  }

  private async writeNow(session: Session, { scrub = false } = {}): Promise<WrittenNote> {
    if (!scrub) this.forget(session);
    const { writeNote } = await import('../../output/note/note.ts');
    await session.writer.findFolder().catch(() => {});
    const request = { dir: session.dir, session: session.data, settings: this.core.settings() };
    const written = await writeNote({ ...request, scrub, signal: this.closing.signal });
    if (written.problem) this.core.notices.say('warning', written.problem);
    this.onWritten(session);
    return written;
  }
}
