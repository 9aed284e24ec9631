import { copyFile, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { exists, makeFolder, namesIn, sha256, sizeOf } from '../../support/files.ts';
import { exclusively } from '../../support/lock.ts';
import { idOf, numbered, RECORDS, sessionFile, sessionText, takeNumberOf } from '../layout.ts';
import { ELSEWHERE, type SessionData, type Take } from '../types.ts';
import { isAsExpected } from './expected.ts';
import { Folder } from './folder.ts';
import { locate } from './locate.ts';
import { appendLines } from './log-file.ts';
import { isOurs, machineId } from './machine.ts';
import { mergeRecords, type Ties } from './merge.ts';
import { placeFiles } from './misplaced.ts';
import { readSessionFile } from './read.ts';
import { furtherRecords, isRecordCopy, JOURNAL_FROM_BYTES, readRecord } from './records.ts';
import type { Session } from './session.ts';
import { TakeTexts } from './take-texts.ts';

const LOCK_PATIENCE_MS = 20_000;

/** Brings a session's folder and its state in memory together: first what others changed, then what we did. */
export class Writer {
  readonly folder: Folder = new Folder('', {
    isAsExpected: (path) => isAsExpected(this.folder.dir, path, this.written ?? this.session.data),
  });
  /** What the folder's record says, as far as we know. */
  written: SessionData | undefined;
  readonly texts: TakeTexts;
  /** The highest number that a file in the folder has, be it the user's. */
  highestFile = 0;
  /** Its `session.json` had been edited by hand when it was opened. */
  wasEditedByHand = false;
  wasRebuilt = false;
  /** It had no manifest when it was opened. */
  wasUnmanaged = false;
  /** The next write brings `session.json` itself up to date. */
  wantsWhole = false;
  /** Until then the next write makes it. Never again, since it may have moved, or be on a drive that is away. */
  hasFolder = false;
  private hasRecord = false;
  private wasCutShort = false;
  private stamps = new Map<string, string>();
  private main: { sha256: string; bytes: number; isDamaged: boolean } | undefined;
  private textWritten: string | undefined;
  private removalsWritten = 0;
  private readonly journal = `${RECORDS}/journal-${machineId()}.jsonl`;

  constructor(private readonly session: Session) {
    this.texts = new TakeTexts(session);
  }

  async open(): Promise<void> {
    this.hasFolder = true;
    await this.inPlace(async () => {
      await this.folder.manifest.load();
      this.wasUnmanaged = this.folder.manifest.isEmpty;
      this.forgetWhatWasSeen();
      await this.takeIn();
    });
    this.wasRebuilt = !this.main || this.main.isDamaged;
    this.wasEditedByHand =
      this.folder.manifest.at('session.json').length > 0 && !(await this.folder.owns('session.json'));
  }

  /** Follows the folder if it has moved. Throws if it is nowhere. */
  async findFolder(): Promise<void> {
    const { session } = this;
    const last = session.dir;
    if (!this.hasFolder) await makeFolder(join(last, 'recordings'));
    this.hasFolder = true;
    const dir = await locate(session.data.session_id, last, { isNew: !this.hasRecord });
    if (session.dir !== last) return this.findFolder();
    if (!dir) throw new Error('it is gone');
    if (dir === last) return;
    session.dir = dir;
    session.onChange([]);
  }

  /**
   * In a folder that is renamed under `work`, every file seems to have been deleted. So the work is then done again
   * where the folder is now. It calls `confirm` between reading and acting on what it has read.
   */
  async inPlace<Value>(work: (confirm: () => Promise<void>) => Promise<Value>): Promise<Value> {
    for (;;) {
      await this.findFolder();
      const { dir } = this.session;
      const confirm = async () => {
        if (await this.hasLeft(dir)) throw new Error('it has moved');
      };
      try {
        const value = await work(confirm);
        await confirm();
        return value;
      } catch (error) {
        if (!(await this.hasLeft(dir))) throw error;
      }
    }
  }

  async hasLeft(dir: string): Promise<boolean> {
    return !(await exists(dir)) || this.session.dir !== dir;
  }

  async write(): Promise<void> {
    const { session } = this;
    if (session.isDiscarded) return;
    // Not by its path, which may change while the lock is held.
    const lock = `${session.isSavedFolder ? 'saved' : 'scratch'} ${session.data.session_id}`;
    try {
      await this.inPlace((confirm) =>
        exclusively(lock, { signal: AbortSignal.timeout(LOCK_PATIENCE_MS), onWait() {} }, async () => {
          if (this.wasCutShort) this.forgetWhatWasSeen();
          this.wasCutShort = true;
          do await this.takeIn({ mayMove: true }).then(confirm);
          while (!(await this.writeOut()));
          await this.folder.manifest.flush();
          await confirm();
          this.wasCutShort = false;
        }),
      );
    } catch (error) {
      const reason =
        (error as Error).name === 'TimeoutError' ? 'another Earshot process is holding it' : reasonOf(error);
      throw new EarshotError(`Cannot write to ${session.dir}: ${reason}.`);
    }
  }

  private forgetWhatWasSeen(): void {
    this.stamps.clear();
    this.texts.suspects = 'all';
  }

  private async takeIn({ mayMove = false } = {}): Promise<void> {
    const { session, folder, texts } = this;
    await folder.manifest.load();
    const before = this.stamps;
    this.stamps = await this.stampRecords();
    const changed = [...this.stamps.keys()].filter((path) => this.stamps.get(path) !== before.get(path));
    for (const path of changed) {
      if (path === 'session.json') await this.readMain();
      else
        for (const other of await readRecord(session.dir, path, session.data.session_id))
          this.merge(other, 'ours');
    }
    if (
      session.isSavedFolder &&
      session.data.save_location !== session.dir &&
      !basename(session.dir).startsWith('.')
    )
      session.data = { ...session.data, save_location: session.dir };
    if (changed.length > 0 || texts.suspects === 'all') {
      for (const name of await namesIn(folder.pathOf('recordings')))
        this.highestFile = Math.max(this.highestFile, takeNumberOf(name) ?? 0);
      if (mayMove) await this.putFilesInPlace();
    }
    // The library takes a `.md` that is older than `session.json` to have been looked at.
    const suspects = this.isWholeDue() && session.data !== this.written ? 'all' : texts.suspects;
    if (mayMove) texts.suspects = new Set();
    await texts.takeIn(suspects);
  }

  private async putFilesInPlace(): Promise<void> {
    const { session, folder } = this;
    const { placed, blocked } = await placeFiles(folder, session.data.recordings);
    const movable = blocked.filter((row) => !this.isBusy(row) && session.data.recordings.includes(row));
    if (movable.length > 0) {
      const first = session.nextTake();
      const recordings = movable.map((row, at) => session.changed(numbered(row, first + at), {}));
      this.merge({ recordings }, 'ours');
      placed.push(...(await placeFiles(folder, session.data.recordings)).placed);
    }
    const ids = new Set(placed.map(idOf));
    for (const row of ids.size > 0 ? session.data.recordings : [])
      if (ids.has(idOf(row))) await this.texts.writeAgain(row);
  }

  /** This process is using the take's number. */
  private isBusy(row: Take): boolean {
    return isOurs(row, this.session.data) && (row.status === 'recording' || row.status === 'queued');
  }

  private async stampRecords(): Promise<Map<string, string>> {
    const stamps = new Map<string, string>();
    for (const path of ['session.json', ...(await furtherRecords(this.session.dir))])
      stamps.set(path, await this.stampOf(path));
    return stamps;
  }

  private async stampOf(path: string): Promise<string> {
    const found = await stat(this.folder.pathOf(path)).catch(() => undefined);
    return found ? `${found.ino} ${found.size} ${found.mtimeMs}` : '';
  }

  private async readMain(): Promise<void> {
    const { session } = this;
    const found = await this.folder.look('session.json', { thorough: true });
    const read = found && (await readSessionFile(session.dir));
    this.main = found && read && { sha256: found.sha256, bytes: found.stats.size, isDamaged: read.rebuilt };
    const known = this.written;
    this.written = read?.rebuilt ? undefined : read?.data;
    if (!this.written) return;
    this.hasRecord = true;
    // What we have not changed ourselves, be it a field unknown to us, is as the file has it.
    const own = Object.entries(session.data).filter(
      ([key, value]) => known && value !== known[key as keyof SessionData],
    );
    const { title, title_revision, recordings, tombstones, deleted_takes } = session.data;
    const isUntouched =
      session.data === known ||
      (!known && this.texts.suspects === 'all' && this.texts.isWritten && !this.textWritten);
    if (isUntouched && this.sameRows(this.written)) session.data = this.written;
    else {
      session.data = {
        ...this.written,
        ...Object.fromEntries(own),
        title,
        title_revision,
        recordings,
        tombstones,
        deleted_takes,
      };
      this.merge(this.written, 'theirs');
    }
  }

  /** Whether a record adds nothing and lacks nothing. */
  private sameRows({ recordings, title, tombstones }: SessionData): boolean {
    const { data } = this.session;
    return (
      JSON.stringify([recordings, title, tombstones]) ===
        JSON.stringify([data.recordings, data.title, data.tombstones]) &&
      data.recordings.every((row) => !row[ELSEWHERE])
    );
  }

  private merge(other: Partial<SessionData>, ties: Ties): void {
    const { session } = this;
    const before = new Set(session.data.recordings);
    const isBusy = (row: Take) => before.has(row) && this.isBusy(row);
    const { data, overruled } = mergeRecords(session.data, other, { ties, isBusy });
    for (const [id, text] of overruled) this.texts.keepAside(id, text);
    const after = new Set(data.recordings);
    const changed = [
      ...data.recordings.filter((row) => !before.has(row)),
      ...[...before].filter((row) => !after.has(row)),
    ];
    session.data = data;
    session.onChange([...new Set(changed.map(({ take }) => take))]);
  }

  private isWholeDue(): boolean {
    const isShort = !this.main || !this.written || this.main.bytes < JOURNAL_FROM_BYTES;
    // A journal would keep removed words.
    return (
      isShort ||
      this.wantsWhole ||
      this.session.removals !== this.removalsWritten ||
      [...this.stamps.keys()].some(isRecordCopy)
    );
  }

  /** The record goes last, so it never names a text that is not there. False if someone changed a file meanwhile. */
  private async writeOut(): Promise<boolean> {
    const { session, folder } = this;
    const { data, removals } = session;
    const hasJournal = this.wantsWhole && Boolean(await sizeOf(folder.pathOf(this.journal)));
    if (data === this.written && this.texts.isWritten && !hasJournal) {
      this.wantsWhole = false;
      return true;
    }
    if (!(await this.texts.writeOut(data))) return false;
    const text = sessionText(data);
    if (text !== this.textWritten) await this.putBeside('transcript.md', text);
    this.textWritten = text;
    const isLong = ((await sizeOf(folder.pathOf(this.journal))) ?? 0) > (this.main?.bytes ?? 0) / 4;
    if (this.isWholeDue() || isLong || !this.isJournalled(data)) {
      if (!(await this.writeWhole(data))) return false;
    } else await this.writeJournal(data);
    Object.assign(this, { written: data, removalsWritten: removals });
    await this.texts.recorded(data);
    return true;
  }

  /** Says so the first time that a file has to go beside the user's. */
  async putBeside(
    path: string,
    content: Parameters<Folder['put']>[1],
    options?: Parameters<Folder['put']>[2],
  ): Promise<string> {
    const known = new Set(
      this.folder.manifest.at(path.replace(/(\.\w+)?$/, '-2$&')).map((entry) => entry.path),
    );
    const place = await this.folder.putBeside(path, content, options);
    if (place !== path && known.size === 0)
      this.session.news.push(
        `You changed ${this.folder.pathOf(path)}, so it stays as it is. Earshot's version is beside it, as ${basename(place)}.`,
      );
    return place;
  }

  /** Whether a journal can say all that has changed. */
  private isJournalled(data: SessionData): boolean {
    const head = ({ recordings, transcriptions, tombstones, deleted_takes, ...rest }: SessionData) =>
      JSON.stringify(rest);
    return head(data) === head(this.written ?? data);
  }

  private async writeJournal({ recordings, tombstones }: SessionData): Promise<void> {
    const old = new Set(this.written?.recordings);
    const rows = recordings.filter((row) => !old.has(row) && isFiled(row));
    const fresh = Object.entries(tombstones ?? {}).filter(
      ([id, at]) => at !== this.written?.tombstones?.[id],
    );
    await appendLines(
      this.folder.pathOf(this.journal),
      [{ recordings: rows, tombstones: Object.fromEntries(fresh) }],
      { flush: true },
    );
    this.stamps.set(this.journal, await this.stampOf(this.journal));
  }

  private async writeWhole(data: SessionData): Promise<boolean> {
    const { folder, main } = this;
    const file = sessionFile(folder.dir);
    if (main?.isDamaged)
      await copyFile(file, `${file}.damaged${(await exists(`${file}.damaged`)) ? `-${Date.now()}` : ''}`);
    const ours = folder.manifest.at('session.json').map((entry) => entry.sha256);
    const text = `${JSON.stringify({ ...data, recordings: data.recordings.filter(isFiled) }, null, 2)}\n`;
    if ((await this.stampOf('session.json')) !== this.stamps.get('session.json')) return false;
    const options = { over: main?.sha256, isNew: true, isShared: this.session.isSavedFolder };
    if ((await folder.put('session.json', text, options)) === 'keep both') {
      this.stamps.delete('session.json');
      return false;
    }
    this.main = { sha256: sha256(text), bytes: Buffer.byteLength(text), isDamaged: false };
    this.stamps.set('session.json', await this.stampOf('session.json'));
    this.wantsWhole = false;
    this.hasRecord = true;
    for (const [path, stamp] of this.stamps) {
      const isSpent =
        path === this.journal ||
        (isRecordCopy(path) && ours.includes((await folder.look(path, { thorough: true }))?.sha256));
      if (isSpent && /conflict|journal/i.test(path) && stamp === (await this.stampOf(path))) {
        await rm(folder.pathOf(path), { force: true });
        this.stamps.delete(path);
      }
    }
    await folder.manifest.compact();
    return true;
  }
}

/** A take that had to go elsewhere is on record there, until it comes home. */
const isFiled = (row: Take) => !row[ELSEWHERE];
