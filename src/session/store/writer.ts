import { copyFile, realpath, rm, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { eachAtOnce } from '../../support/coalesce.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { exists, makeFolder, namesIn, sha256, sizeOf } from '../../support/files.ts';
import { exclusively } from '../../support/lock.ts';
import { runTool } from '../../support/tools.ts';
import { idOf, lineOf, RECORDS, sessionFile, sessionText, takeNumberOf, textPath, UNDO } from '../layout.ts';
import { ELSEWHERE, type SessionData, type Take, type Transcript } from '../types.ts';
import { correctionOf } from './corrections.ts';
import { withEditedText } from './edit.ts';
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

const LOCK_PATIENCE_MS = 20_000;
/** From this many takes on, one flush of the file system is far quicker than one for each file. */
export const BULK_TAKES = process.platform === 'linux' ? 50 : Number.POSITIVE_INFINITY;

/** Brings a session's folder and its state in memory together: first what others changed, then what we did. */
export class Writer {
  readonly folder: Folder = new Folder('', {
    isAsExpected: (path) => isAsExpected(this.folder.dir, path, this.written ?? this.session.data),
  });
  /** What the folder's record says, as far as we know. */
  written: SessionData | undefined;
  /** Not on disk yet, by the take's id. */
  readonly transcripts = new Map<string, Transcript>();
  readonly overruled = new Map<string, string>();
  /** The takes whose `.md` may have been corrected. */
  suspects: Set<number> | 'all' = new Set();
  /** The highest number that a file in the folder has, be it the user's. */
  highestFile = 0;
  /** Its `session.json` had been edited by hand when it was opened. */
  wasEditedByHand = false;
  wasRebuilt = false;
  /** The next write brings `session.json` itself up to date. */
  wantsWhole = false;
  private hasFolder = false;
  private stamps = new Map<string, string>();
  private main: { sha256: string; bytes: number; isDamaged: boolean } | undefined;
  private textWritten: string | undefined;
  private removalsWritten = 0;
  private readonly corrections = new Map<string, string>();
  private readonly journal = `${RECORDS}/journal-${machineId()}.jsonl`;

  constructor(private readonly session: Session) {}

  async open(): Promise<void> {
    this.hasFolder = true;
    this.suspects = 'all';
    await this.takeIn();
    this.wasRebuilt = !this.main || this.main.isDamaged;
    this.wasEditedByHand =
      this.folder.manifest.at('session.json').length > 0 && !(await this.folder.owns('session.json'));
  }

  /** Follows the folder if it has moved. Throws if it is nowhere. */
  async findFolder(): Promise<void> {
    const { session } = this;
    if (!this.hasFolder) await makeFolder(join(session.dir, 'recordings'));
    this.hasFolder = true;
    const dir = await locate(session.data.session_id, session.dir);
    if (!dir) throw new Error('it is gone');
    if (dir === session.dir) return;
    session.dir = dir;
    session.onChange([]);
  }

  async write(): Promise<void> {
    const { session } = this;
    if (session.isDiscarded) return;
    try {
      await this.findFolder();
      const waiting = { signal: AbortSignal.timeout(LOCK_PATIENCE_MS), onWait() {} };
      await exclusively(`session ${await realpath(session.dir)}`, waiting, async () => {
        do await this.takeIn({ mayMove: true });
        while (!(await this.writeOut()));
        await this.folder.manifest.flush();
      });
    } catch (error) {
      const reason =
        (error as Error).name === 'TimeoutError' ? 'another Earshot process is holding it' : reasonOf(error);
      throw new EarshotError(`Cannot write to ${session.dir}: ${reason}.`);
    }
  }

  private async takeIn({ mayMove = false } = {}): Promise<void> {
    const { session, folder } = this;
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
    if (changed.length > 0 || this.suspects === 'all') {
      for (const name of await namesIn(folder.pathOf('recordings')))
        this.highestFile = Math.max(this.highestFile, takeNumberOf(name) ?? 0);
      for (const row of mayMove ? await placeFiles(folder, session.data.recordings) : [])
        await this.writeAgain(row);
    }
    // The library takes a `.md` that is older than `session.json` to have been looked at.
    const suspects = this.isWholeDue() && session.data !== this.written ? 'all' : this.suspects;
    if (mayMove) this.suspects = new Set();
    const rows = session.data.recordings.filter(
      (row) => suspects === 'all' || suspects.has(row.take) || this.transcripts.has(idOf(row)),
    );
    await eachAtOnce(rows, 8, (row) => this.adoptCorrection(row));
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
    // What we have not changed ourselves, be it a field unknown to us, is as the file has it.
    const own = Object.entries(session.data).filter(
      ([key, value]) => known && value !== known[key as keyof SessionData],
    );
    const { title, title_revision, recordings, tombstones, deleted_takes } = session.data;
    const isUntouched =
      session.data === known ||
      (!known && this.suspects === 'all' && this.transcripts.size === 0 && !this.textWritten);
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
    const isBusy = (row: Take) =>
      before.has(row) && isOurs(row, session.data) && (row.status === 'recording' || row.status === 'queued');
    const { data, overruled } = mergeRecords(session.data, other, { ties, isBusy });
    for (const [id, text] of overruled) this.overruled.set(id, text);
    const after = new Set(data.recordings);
    const changed = [
      ...data.recordings.filter((row) => !before.has(row)),
      ...[...before].filter((row) => !after.has(row)),
    ];
    session.data = data;
    session.onChange([...new Set(changed.map(({ take }) => take))]);
  }

  private async writeAgain(row: Take): Promise<void> {
    const transcript = row.text === undefined ? undefined : await this.session.transcript(row);
    if (transcript && !this.transcripts.has(idOf(row))) this.transcripts.set(idOf(row), transcript);
  }

  private async adoptCorrection(row: Take): Promise<void> {
    const { session, folder } = this;
    const path = textPath(row, 'md');
    const found = row.status === 'recording' || row[ELSEWHERE] ? undefined : await folder.look(path);
    if (
      !found ||
      this.corrections.get(path) === found.sha256 ||
      folder.manifest.at(path).some((entry) => entry.sha256 === found.sha256)
    )
      return;
    const isOld =
      sha256(lineOf(this.written?.recordings.find(({ take }) => take === row.take)?.text ?? '')) ===
      found.sha256;
    const text = isOld ? undefined : await correctionOf(session.dir, row, session.data.recordings);
    const before = text === undefined ? undefined : await session.transcript(row);
    const now = session.take(row.take);
    if (text === undefined || !now) return;
    if (now.edited && now.text && this.transcripts.has(idOf(now))) this.overruled.set(idOf(now), now.text);
    this.corrections.set(path, found.sha256);
    const transcript = withEditedText(before, text);
    this.transcripts.set(idOf(now), transcript);
    const changes = {
      status: 'done',
      error: undefined,
      text,
      new_text: transcript.new_text,
      edited: true,
      text_at: found.stats.mtime.toISOString(),
    } as const;
    session.data = mergeRecords(
      session.data,
      { recordings: [session.changed(now, changes)] },
      { ties: 'ours' },
    ).data;
    session.removals++;
    session.onChange([now.take]);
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

  /** The record goes last, so it never names a text that is not there. False if another machine changed it meanwhile. */
  private async writeOut(): Promise<boolean> {
    const { session, folder } = this;
    const { data, removals } = session;
    const hasJournal = this.wantsWhole && Boolean(await sizeOf(folder.pathOf(this.journal)));
    if (data === this.written && this.transcripts.size + this.overruled.size === 0 && !hasJournal) {
      this.wantsWhole = false;
      return true;
    }
    const rows = new Map(data.recordings.map((row) => [idOf(row), row]));
    const unflushed = this.transcripts.size >= BULK_TAKES;
    await eachAtOnce([...this.transcripts], 16, ([id, transcript]) =>
      this.writeTranscript(rows.get(id), id, transcript, unflushed),
    );
    if (unflushed) await runTool('sync', ['-f', session.dir], { timeoutMs: 600_000 }).catch(() => {});
    for (const [id, text] of this.overruled) await this.keepOverruled(rows.get(id), id, text);
    const text = sessionText(data);
    if (text !== this.textWritten) await this.putBeside('transcript.md', text);
    this.textWritten = text;
    const isLong = ((await sizeOf(folder.pathOf(this.journal))) ?? 0) > (this.main?.bytes ?? 0) / 4;
    if (this.isWholeDue() || isLong || !this.isJournalled(data)) {
      if (!(await this.writeWhole(data))) return false;
    } else await this.writeJournal(data);
    Object.assign(this, { written: data, removalsWritten: removals });
    // Only now that the record holds a correction may its file be written over.
    for (const [path, hash] of this.corrections) {
      const row = data.recordings.find((one) => textPath(one, 'md') === path);
      if (row && (await folder.look(path))?.sha256 === hash) await folder.adopt(path, idOf(row), hash);
    }
    this.corrections.clear();
    return true;
  }

  private async writeTranscript(
    row: Take | undefined,
    id: string,
    transcript: Transcript,
    unflushed: boolean,
  ): Promise<void> {
    const { folder } = this;
    // It was set after `data` was read, and goes out with the next write.
    if (
      row?.text !== transcript.text &&
      this.session.data.recordings.some((one) => idOf(one) === id && one.text === transcript.text)
    )
      return;
    if (row?.text === transcript.text && !row[ELSEWHERE]) {
      const options = { of: id, unflushed, isNew: true };
      const [json, markdown] = [textPath(row, 'json'), textPath(row, 'md')];
      const timed = `${JSON.stringify({ ...transcript, id }, null, 2)}\n`;
      if ((await folder.put(json, timed, options)) === 'keep both')
        await this.putBeside(json, timed, options);
      const verdict =
        this.corrections.has(markdown) || (await folder.put(markdown, lineOf(row.text), options));
      // The user has changed the file meanwhile, and it will win over this text.
      if (verdict === 'keep both' && row.edited && (await correctionOf(folder.dir, row, [])) !== undefined)
        this.overruled.set(id, row.text);
      if (row.edited) await rm(join(folder.dir, UNDO, `${id}.json`), { force: true });
    }
    if (this.transcripts.get(id) === transcript && !row?.[ELSEWHERE]) this.transcripts.delete(id);
  }

  private async keepOverruled(row: Take | undefined, id: string, text: string): Promise<void> {
    const path = row && textPath(row, 'md').replace(/md$/, `edited-${sha256(text).slice(0, 6)}.md`);
    if (path && (await this.folder.put(path, lineOf(text), { of: id })) === 'write')
      this.session.news.push(
        `Take ${row.take} was corrected in two places. The other text is in ${this.folder.pathOf(path)}.`,
      );
    this.overruled.delete(id);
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
    if ((await folder.put('session.json', text, { over: main?.sha256, isNew: true })) === 'keep both') {
      this.stamps.delete('session.json');
      return false;
    }
    this.main = { sha256: sha256(text), bytes: Buffer.byteLength(text), isDamaged: false };
    this.stamps.set('session.json', await this.stampOf('session.json'));
    this.wantsWhole = false;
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
