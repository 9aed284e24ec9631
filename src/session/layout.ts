import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { isoTime } from '../support/time.ts';
import { ELSEWHERE, type SessionData, type Take } from './types.ts';

export const SCRATCH_NAME = /^session_(\d{4})(\d\d)(\d\d)_(\d\d)(\d\d)(\d\d)_[0-9a-f]{8}$/;

/** File systems allow 255 bytes in a name. */
const MAX_TITLE_BYTES = 150;

export const sessionFile = (dir: string) => join(dir, 'session.json');
export const sessionTextFile = (dir: string) => join(dir, 'transcript.md');
export const takeStem = (take: number) => String(take).padStart(3, '0');
/** Holds the manifests and journals. */
export const RECORDS = '.earshot';
/** Holds what `u` brings back. */
export const UNDO = '.trash';
/** Marks a folder whose session is in the trash, and that holds only the user's own files. */
export const DELETED = '.earshot-deleted';

type Filed = Pick<Take, 'filename' | typeof ELSEWHERE>;

/** Within the session's folder. */
export const audioPath = ({ filename }: Filed) => `recordings/${filename}`;
export const textPath = ({ filename }: Filed, type: 'md' | 'json') =>
  `transcriptions/${filename.replace(/\w+$/, type)}`;
/** A correction that lost to another is kept beside the take's `.md`, under a mark made from its words. */
export const overruledPath = (take: Filed, mark: string) =>
  textPath(take, 'md').replace(/md$/, `edited-${mark}.md`);
export const overruledMark = (path: string) => /\d\.edited-([0-9a-f]{6})\.md$/.exec(path)?.[1];
export const audioFile = (dir: string, take: Filed) => join(take[ELSEWHERE] ?? dir, audioPath(take));
export const transcriptFile = (dir: string, take: Filed, type: 'md' | 'json') =>
  join(take[ELSEWHERE] ?? dir, textPath(take, type));

const olderIds = new WeakMap<Take, string>();

/** A take from before ids has one that every copy works out alike. It is remembered, since each sync asks for all. */
export function idOf(row: Take): string {
  let id = row.id ?? olderIds.get(row);
  if (id !== undefined) return id;
  id = `${row.take}-${Date.parse(row.timestamp).toString(36)}`;
  olderIds.set(row, id);
  return id;
}

const indexes = new WeakMap<readonly Take[], ReadonlyMap<string, Take>>();

/** A record's list of takes is replaced, never changed, so each is indexed once. */
export function takesById({ recordings }: Pick<SessionData, 'recordings'>): ReadonlyMap<string, Take> {
  const known = indexes.get(recordings);
  if (known) return known;
  const index = new Map<string, Take>();
  for (const row of recordings) index.set(idOf(row), row);
  indexes.set(recordings, index);
  return index;
}

export const newTakeId = () => randomBytes(6).toString('hex');

/** An object that begins with a spread and then gains a field gets a hidden class of its own, which slows long lists. */
export function takeWith(row: Take, changes: Partial<Take>): Take {
  const { take, ...rest } = row;
  return { take, ...rest, ...changes };
}

/** The same take under another number. */
export function numbered(row: Take, take: number, type = row.filename.replace(/.*\./, '')): Take {
  const filename = `${takeStem(take)}.${type}`;
  return take === row.take && filename === row.filename
    ? row
    : takeWith(row, { id: idOf(row), take, filename });
}

export const lineOf = (text: string) => text && `${text}\n`;

/** `transcript.md`. */
export const sessionText = ({ transcriptions }: SessionData) => transcriptions.map(lineOf).join('\n');

/** The take that a file in `recordings/` or `transcriptions/` belongs to. */
export function takeNumberOf(name: string): number | undefined {
  return Number(/^(\d{3,9})\.(wav|flac|opus|mp3|mp4|md|json)$/i.exec(name)?.[1]) || undefined;
}

export function newSessionId(createdAt: Date): string {
  const stamp = isoTime(createdAt).slice(0, 19).replace(/[-:]/g, '').replace('T', '_');
  return `session_${stamp}_${randomBytes(4).toString('hex')}`;
}

export function savedFolderName({ created_at, title }: Pick<SessionData, 'created_at' | 'title'>): string {
  const stamp = created_at.slice(0, 19).replaceAll(':', '-').replace('T', '_');
  return ['earshot_session', stamp, fileSafe(title ?? '')].filter(Boolean).join('_');
}

/** Letters and digits of any script, joined by `_`: safe on every file system and in any shell. */
export function fileSafe(title: string): string {
  let safe = '';
  for (const character of title.normalize('NFC').replace(/[^\p{L}\p{M}\p{N}-]+/gu, '_')) {
    if (Buffer.byteLength(safe + character) > MAX_TITLE_BYTES) break;
    safe += character;
  }
  return safe.replace(/^[_-]+|[_-]+$/g, '');
}

/** The session's text, each word once: one string for each take that added any. */
export function newTexts(takes: readonly Take[]): string[] {
  return takes.map((take) => take.new_text ?? '').filter(Boolean);
}
