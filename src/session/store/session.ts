import { copyFile, mkdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { coalesce } from '../../support/coalesce.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { makeFolder, PRIVATE_FOLDER, writeAtomic, writeJson } from '../../support/files.ts';
import { isoTime } from '../../support/time.ts';
import {
  newSessionId,
  newTexts,
  SCRATCH_NAME,
  savedFolderName,
  sessionFile,
  sessionTextFile,
  transcriptFile,
} from '../layout.ts';
import { readSession, readTranscript } from './read.ts';
import { FORMAT_VERSION, type SessionData, type Take, type Transcript } from '../types.ts';

interface NewSession {
  readonly title?: string;
  readonly createdAt?: Date;
  /** Made as a saved folder, with no scratch twin. */
  readonly saved?: boolean;
}

/**
 * The writer of one session folder. A change shows in `data` at once, and its promise resolves when it
 * is on disk. If that fails, the change stays in memory and goes out with the next `flush`.
 */
export class Session {
  /** Called after each change, with the take that it concerned. */
  onChange: (take?: number) => void = () => {};
  /** Its folder is about to be removed: nothing more is written or sent. */
  isDiscarded = false;
  readonly flush = coalesce(() => this.write());
  private written: SessionData | undefined;
  private writtenText: string | undefined;
  private readonly unwritten = new Map<number, Transcript>();

  private constructor(
    public dir: string,
    public data: SessionData,
    private hasFolder: boolean,
  ) {}

  /** A session that has no folder until its first `flush`. */
  static blank(parent: string, { title, createdAt = new Date(), saved = false }: NewSession = {}): Session {
    const head = {
      session_id: newSessionId(createdAt),
      created_at: isoTime(createdAt),
      title: title || null,
    };
    const dir = join(parent, saved ? savedFolderName(head) : head.session_id);
    const rest = { saved, save_location: saved ? dir : null, recordings: [], transcriptions: [] };
    return new Session(dir, { format_version: FORMAT_VERSION, ...head, ...rest }, false);
  }

  static async create(parent: string, options?: NewSession): Promise<Session> {
    const session = Session.blank(parent, options);
    await session.flush();
    return session;
  }

  /** A damaged `session.json` is rebuilt, and kept beside the new one. */
  static async open(dir: string): Promise<Session> {
    const { data, origin, rebuilt } = await readSession(dir);
    if (origin === 'omega-13') {
      throw new EarshotError(
        `${dir} was saved by omega-13, so it is read-only. \`earshot export\` copies it.`,
      );
    }
    const session = new Session(dir, data, true);
    if (rebuilt) await copyFile(sessionFile(dir), `${sessionFile(dir)}.damaged`).catch(() => {});
    // A saved folder may have been moved since it was written.
    if (session.isSavedFolder && data.save_location !== dir) session.data = { ...data, save_location: dir };
    if (!rebuilt) session.written = session.data;
    return session;
  }

  /** It was opened in its saved folder, so there is no second copy. */
  get isSavedFolder(): boolean {
    return !SCRATCH_NAME.test(basename(this.dir));
  }

  get isOnDisk(): boolean {
    return this.written === this.data;
  }

  take(number: number): Take | undefined {
    return this.data.recordings.findLast((take) => take.take === number);
  }

  nextTake(): number {
    return Math.max(this.data.recordings.at(-1)?.take ?? 0, ...(this.data.deleted_takes ?? [])) + 1;
  }

  async transcript(take: number): Promise<Transcript | undefined> {
    return this.unwritten.get(take) ?? readTranscript(this.dir, take);
  }

  addTake(take: Take): Promise<void> {
    const recordings = [...this.data.recordings, take].sort((a, b) => a.take - b.take);
    const deleted_takes = this.data.deleted_takes?.filter((number) => number !== take.take);
    return this.update({ recordings, deleted_takes }, take.take);
  }

  updateTake(number: number, changes: Partial<Take>): Promise<void> {
    const change = (take: Take) => (take.take === number ? { ...take, ...changes } : take);
    return this.update({ recordings: this.data.recordings.map(change) }, number);
  }

  /** Removes the row alone. Without `deleted` the take never was, and its number is free again. */
  removeTake(number: number, { deleted = false } = {}): Promise<void> {
    const recordings = this.data.recordings.filter((take) => take.take !== number);
    const remembered = deleted && { deleted_takes: [...(this.data.deleted_takes ?? []), number] };
    return this.update({ recordings, ...remembered }, number);
  }

  setTranscript(number: number, transcript: Transcript, changes: Partial<Take> = {}): Promise<void> {
    this.unwritten.set(number, transcript);
    const { text, new_text, unclear } = transcript;
    return this.updateTake(number, {
      status: 'done',
      error: undefined,
      silent: undefined,
      text,
      new_text,
      unclear,
      ...changes,
    });
  }

  /** Changes the title alone. `saveSession` also renames the saved folder. */
  rename(title: string): Promise<void> {
    return this.update({ title: title.trim() || null });
  }

  update(changes: Partial<SessionData>, take?: number): Promise<void> {
    const transcriptions = changes.recordings ? newTexts(changes.recordings) : this.data.transcriptions;
    this.data = { ...this.data, ...changes, transcriptions };
    this.onChange(take);
    return this.flush();
  }

  /** `session.json` goes last, so it never names a text that is not there. */
  private async write(): Promise<void> {
    const { dir, data } = this;
    if (data === this.written || this.isDiscarded) return;
    const text = data.transcriptions.map((paragraph) => `${paragraph}\n`).join('\n');
    try {
      if (!this.hasFolder) await makeFolder(join(dir, 'recordings'));
      this.hasFolder = true;
      await Promise.all([
        ...[...this.unwritten].map(([take, transcript]) => this.writeTranscript(take, transcript)),
        text !== this.writtenText && writeAtomic(sessionTextFile(dir), text),
      ]);
      this.writtenText = text;
      await writeJson(sessionFile(dir), data);
      this.written = data;
    } catch (error) {
      throw new EarshotError(`Cannot write to ${dir}: ${reasonOf(error)}.`);
    }
  }

  private async writeTranscript(take: number, transcript: Transcript): Promise<void> {
    const markdown = transcriptFile(this.dir, take, 'md');
    // Not recursive, so that a session which the user has deleted stays deleted.
    await mkdir(dirname(markdown), PRIVATE_FOLDER).catch(() => {});
    await Promise.all([
      writeJson(transcriptFile(this.dir, take, 'json'), transcript),
      writeAtomic(markdown, transcript.text && `${transcript.text}\n`),
    ]);
    if (this.unwritten.get(take) === transcript) this.unwritten.delete(take);
  }
}
