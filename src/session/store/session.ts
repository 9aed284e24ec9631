import { randomBytes } from 'node:crypto';
import { basename, join } from 'node:path';
import { coalesce } from '../../support/coalesce.ts';
import { EarshotError } from '../../support/errors.ts';
import { isoTime } from '../../support/time.ts';
import {
  idOf,
  newSessionId,
  newTakeId,
  newTexts,
  SCRATCH_NAME,
  savedFolderName,
  takeWith,
} from '../layout.ts';
import { ELSEWHERE, FORMAT_VERSION, type SessionData, type Take, type Transcript } from '../types.ts';
import { machineId } from './machine.ts';
import { joined, revised } from './merge.ts';
import { readSessionFile } from './read.ts';
import { transcriptOf } from './transcript-file.ts';
import { Writer } from './writer.ts';

interface NewSession {
  readonly title?: string;
  readonly createdAt?: Date;
  /** Made as a saved folder, with no scratch twin. */
  readonly saved?: boolean;
}

/**
 * One folder of a session, open for writing. A change shows in `data` at once, and its promise resolves when it
 * is on disk. If that fails, the change stays in memory and goes out with the next `flush`, which also takes in
 * what other writers and the user have changed.
 */
export class Session {
  /** Called after each change, with the takes that it concerned. */
  onChange: (takes: readonly number[]) => void = () => {};
  /** Its folder is about to be removed: nothing more is written or sent. */
  isDiscarded = false;
  /** For the user: where both sides had changed, and both were kept. Whoever tells them empties it. */
  readonly news: string[] = [];
  /** How often a text was corrected or a take deleted. */
  removals = 0;
  readonly writer: Writer = new Writer(this);
  readonly flush = coalesce(() => this.writer.write());
  /** In revisions. */
  private readonly name = randomBytes(3).toString('base64url');

  private constructor(
    dir: string,
    public data: SessionData,
  ) {
    this.dir = dir;
  }

  /** A session that has no folder until its first `flush`. */
  static blank(parent: string, { title, createdAt = new Date(), saved = false }: NewSession = {}): Session {
    const head = {
      session_id: newSessionId(createdAt),
      created_at: isoTime(createdAt),
      title: title || null,
    };
    const dir = join(parent, saved ? savedFolderName(head) : head.session_id);
    return Session.copyOf({ ...head, save_location: saved ? dir : null }, dir);
  }

  /** Another folder for the same session, with no takes yet. */
  static copyOf(
    of: Pick<SessionData, 'session_id' | 'created_at' | 'title' | 'title_revision' | 'save_location'>,
    dir: string,
  ): Session {
    const { session_id, created_at, title, title_revision, save_location } = of;
    const rest = {
      saved: save_location === dir,
      save_location,
      recordings: [],
      transcriptions: [],
      ...(title_revision && { title_revision }),
    };
    return new Session(dir, { format_version: FORMAT_VERSION, session_id, created_at, title, ...rest });
  }

  static async create(parent: string, options?: NewSession): Promise<Session> {
    const session = Session.blank(parent, options);
    await session.flush();
    return session;
  }

  /** It writes nothing before the first `flush`. A damaged `session.json` is then kept beside the new one. */
  static async open(dir: string): Promise<Session> {
    const { data, origin } = await readSessionFile(dir);
    if (origin === 'omega-13') {
      throw new EarshotError(
        `${dir} was saved by omega-13, so it is read-only. \`earshot export\` copies it.`,
      );
    }
    const session = new Session(dir, data);
    await session.writer.open();
    return session;
  }

  get dir(): string {
    return this.writer.folder.dir;
  }

  set dir(dir: string) {
    this.writer.folder.dir = dir;
  }

  /** It was opened in its saved folder, so there is no second copy. */
  get isSavedFolder(): boolean {
    return !SCRATCH_NAME.test(basename(this.dir));
  }

  get isOnDisk(): boolean {
    return this.writer.written === this.data;
  }

  take(number: number): Take | undefined {
    return this.data.recordings.findLast((take) => take.take === number);
  }

  nextTake(): number {
    const { recordings, deleted_takes = [] } = this.data;
    return (
      deleted_takes.reduce(
        (most, take) => Math.max(most, take),
        Math.max(recordings.at(-1)?.take ?? 0, this.writer.highestFile),
      ) + 1
    );
  }

  async transcript(take: number | Take): Promise<Transcript | undefined> {
    const row = typeof take === 'number' ? this.take(take) : take;
    if (!row) return undefined;
    const unwritten = this.writer.texts.unwritten.get(idOf(row));
    return unwritten && unwritten.text === row.text
      ? unwritten
      : transcriptOf(this.dir, { ...row, [ELSEWHERE]: undefined });
  }

  /** A new take, or a deleted one that comes back. */
  addTake(take: Take): Promise<void> {
    const id = take.id ?? (this.data.tombstones?.[idOf(take)] ? idOf(take) : newTakeId());
    const revision = revised(joined(take.revision, this.data.tombstones?.[id]), this.name);
    return this.receive([{ machine: machineId(), ...take, id, revision }]);
  }

  updateTake(number: number, changes: Partial<Take>): Promise<void> {
    const change = (row: Take) => (row.take === number ? this.changed(row, changes) : row);
    return this.update({ recordings: this.data.recordings.map(change) }, [number]);
  }

  /** The row with these changes as its next revision. */
  changed(row: Take, changes: Partial<Take>): Take {
    return takeWith(row, { ...changes, id: idOf(row), revision: revised(row.revision, this.name) });
  }

  /** Puts rows in as they are, in place of those with their ids. */
  receive(rows: readonly Take[], changes: Partial<SessionData> = {}): Promise<void> {
    const [ids, numbers] = [new Set(rows.map(idOf)), new Set(rows.map(({ take }) => take))];
    const [old, kept]: [Take[], Take[]] = [[], []];
    for (const row of this.data.recordings) (ids.has(idOf(row)) ? old : kept).push(row);
    const recordings = kept.concat(rows).sort((a, b) => a.take - b.take);
    const deleted_takes = this.data.deleted_takes?.filter((number) => !numbers.has(number));
    return this.update({ recordings, deleted_takes, ...changes }, [
      ...new Set([...old.map(({ take }) => take), ...numbers]),
    ]);
  }

  /** Removes the row alone. Without `deleted` the take never was, and its number is free again. */
  removeTake(
    number: number,
    { deleted = false, at = revised(this.take(number)?.revision, this.name) } = {},
  ): Promise<void> {
    const { recordings, tombstones, deleted_takes = [] } = this.data;
    const row = this.take(number);
    if (!row) return this.flush();
    if (deleted) this.removals++;
    return this.update(
      {
        recordings: recordings.filter((other) => other !== row),
        tombstones: { ...tombstones, [idOf(row)]: joined(row.revision, at) },
        ...(deleted && { deleted_takes: [...deleted_takes, number] }),
      },
      [number],
    );
  }

  setTranscript(number: number, transcript: Transcript, changes: Partial<Take> = {}): Promise<void> {
    const row = this.take(number);
    if (!row) return this.flush();
    this.writer.texts.unwritten.set(idOf(row), transcript);
    const { text, new_text, unclear, edited } = transcript;
    if (edited && text !== row.text) this.removals++;
    const done = { status: 'done', error: undefined, silent: undefined, text_at: isoTime() } as const;
    const sent = text !== row.text && { output_text: undefined, filtered_text: undefined };
    return this.updateTake(number, { ...done, ...sent, text, new_text, unclear, edited, ...changes });
  }

  /** Changes the title alone. `saveSession` also renames the saved folder. */
  rename(typed: string): Promise<void> {
    const title = typed.trim() || null;
    return title === this.data.title
      ? this.flush()
      : this.update({ title, title_revision: revised(this.data.title_revision, this.name) });
  }

  update(changes: Partial<SessionData>, takes: readonly number[] = []): Promise<void> {
    const transcriptions = changes.recordings ? newTexts(changes.recordings) : this.data.transcriptions;
    this.data = { ...this.data, ...changes, transcriptions };
    this.onChange(takes);
    return this.flush();
  }

  /** A `flush` that looks at every take's `.md` for a correction. */
  refresh(): Promise<void> {
    this.writer.texts.suspects = 'all';
    return this.flush();
  }
}
