import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { eachAtOnce } from '../../support/coalesce.ts';
import { sha256 } from '../../support/files.ts';
import { idOf, lineOf, overruledPath, takesById, textPath, UNDO } from '../layout.ts';
import { ELSEWHERE, type SessionData, type Take, type Transcript } from '../types.ts';
import { correctionOf } from './corrections.ts';
import { withEditedText } from './edit.ts';
import { BULK_FILES } from './folder.ts';
import { mergeRecords } from './merge.ts';
import type { Session } from './session.ts';

/** A session's `transcriptions/`: texts on their way out, and the user's corrections on their way in. */
export class TakeTexts {
  /** Not on disk yet, by the take's id. */
  readonly unwritten = new Map<string, Transcript>();
  /** The takes whose `.md` may have been corrected. */
  suspects: Set<number> | 'all' = new Set();
  /** The files of overruled texts, since the session was opened. */
  readonly keptAside = new Set<string>();
  private readonly overruled: { readonly id: string; readonly text: string }[] = [];
  /** By path: taken in, and not yet in the record. */
  private readonly corrections = new Map<string, { readonly sha256: string; readonly text: string }>();
  /** Those that have found their `.md` changed once already. */
  private readonly contested = new WeakSet<Transcript>();

  constructor(private readonly session: Session) {}

  get isWritten(): boolean {
    return this.unwritten.size + this.overruled.length === 0;
  }

  /** A text of the user's has lost to another that was written without knowing it. It gets a file beside the take's. */
  keepAside(id: string, text: string): void {
    this.overruled.push({ id, text });
  }

  async writeAgain(row: Take): Promise<void> {
    const transcript = row.text === undefined ? undefined : await this.session.transcript(row);
    if (transcript && !this.unwritten.has(idOf(row))) this.unwritten.set(idOf(row), transcript);
  }

  /** Looks at the files of `suspects`, and at those that are about to be written. */
  async takeIn(suspects: TakeTexts['suspects']): Promise<void> {
    if (suspects !== 'all' && suspects.size + this.unwritten.size === 0) return;
    const { written } = this.session.writer;
    let recorded: Map<number, Take> | undefined;
    const recordedAs = ({ take }: Take) => {
      recorded ??= new Map(written?.recordings.map((row) => [row.take, row]));
      return recorded.get(take);
    };
    const rows = this.session.data.recordings.filter(
      (row) => suspects === 'all' || suspects.has(row.take) || this.unwritten.has(idOf(row)),
    );
    await eachAtOnce(rows, 8, (row) => this.adoptCorrection(row, recordedAs));
  }

  /** False if the user has changed a file meanwhile, which must be taken in first. */
  async writeOut(data: SessionData): Promise<boolean> {
    if (this.isWritten) return true;
    const rows = takesById(data);
    for (let first = this.overruled[0]; first; first = this.overruled[0]) {
      await this.writeAside(rows.get(first.id), first.text);
      this.overruled.shift();
    }
    const unflushed = this.unwritten.size >= BULK_FILES;
    let isWhole = true;
    await eachAtOnce([...this.unwritten], 64, async ([id, transcript]) => {
      if (!(await this.write(rows.get(id), id, transcript, unflushed))) isWhole = false;
    });
    if (unflushed) await this.session.writer.folder.flushAll();
    return isWhole;
  }

  /** Only now that the record holds a correction may its file be written over. */
  async recorded({ recordings }: SessionData): Promise<void> {
    const { folder } = this.session.writer;
    for (const [path, { sha256 }] of this.corrections) {
      const row = recordings.find((one) => textPath(one, 'md') === path);
      if (row && (await folder.look(path))?.sha256 === sha256) await folder.adopt(path, idOf(row), sha256);
    }
    this.corrections.clear();
  }

  private async adoptCorrection(row: Take, recordedAs: (row: Take) => Take | undefined): Promise<void> {
    const { session } = this;
    const { folder } = session.writer;
    const path = textPath(row, 'md');
    const found = row.status === 'recording' || row[ELSEWHERE] ? undefined : await folder.look(path);
    if (
      !found ||
      this.corrections.get(path)?.sha256 === found.sha256 ||
      folder.manifest.at(path).some((entry) => entry.sha256 === found.sha256)
    )
      return;
    const old = recordedAs(row);
    if (sha256(lineOf(old?.text ?? '')) === found.sha256) {
      // It is from before manifests. An entry saves reading it at every look.
      if (old?.text && folder.manifest.at(path).length === 0) folder.record(path, found, idOf(old));
      return;
    }
    const text = await correctionOf(session.dir, row, session.data.recordings);
    if (text === undefined) return;
    const before = await session.transcript(row);
    const now = session.take(row.take);
    if (!now) return;
    const wasUnseen = this.unwritten.has(idOf(now)) && this.corrections.get(path)?.text !== now.text;
    if (now.edited && now.text && wasUnseen) this.keepAside(idOf(now), now.text);
    this.corrections.set(path, { sha256: found.sha256, text });
    const transcript = withEditedText(before, text);
    this.unwritten.set(idOf(now), transcript);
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

  private async write(
    row: Take | undefined,
    id: string,
    transcript: Transcript,
    unflushed: boolean,
  ): Promise<boolean> {
    const { data, writer } = this.session;
    const { folder } = writer;
    // It was set after `row` was read, and goes out with the next write.
    if (
      row?.text !== transcript.text &&
      data.recordings.some((one) => idOf(one) === id && one.text === transcript.text)
    )
      return true;
    if (row?.text === transcript.text && !row[ELSEWHERE]) {
      const options = { of: id, unflushed, isNew: true };
      const [json, markdown] = [textPath(row, 'json'), textPath(row, 'md')];
      const timed = `${JSON.stringify({ ...transcript, id }, null, 2)}\n`;
      if ((await folder.put(json, timed, options)) === 'keep both')
        await writer.putBeside(json, timed, options);
      const correction = this.corrections.get(markdown);
      const verdict =
        correction?.text === row.text ||
        (await folder.put(markdown, lineOf(row.text), { ...options, over: correction?.sha256 }));
      if (verdict === 'keep both' && !this.contested.has(transcript)) {
        this.contested.add(transcript);
        return false;
      }
      if (row.edited) await rm(join(folder.dir, UNDO, `${id}.json`), { force: true });
    }
    if (this.unwritten.get(id) === transcript && !row?.[ELSEWHERE]) this.unwritten.delete(id);
    return true;
  }

  private async writeAside(row: Take | undefined, text: string): Promise<void> {
    if (!row) return;
    const { folder } = this.session.writer;
    const path = overruledPath(row, sha256(text).slice(0, 6));
    this.keptAside.add(path);
    if ((await folder.put(path, lineOf(text), { of: idOf(row) })) === 'write')
      this.session.news.push(
        `Take ${row.take} was corrected in two places. The other text is in ${folder.pathOf(path)}.`,
      );
  }
}
