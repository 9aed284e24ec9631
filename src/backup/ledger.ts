import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { appendLines, linesOf } from '../session/store/log-file.ts';
import { makeFolder, namesIn, writeAtomic } from '../support/files.ts';
import type { Destination } from './destination.ts';

/** A version of a file that is in the store. */
export interface Sent {
  /** Its object, from the session's folder there. */
  readonly at: string;
  readonly etag: string;
  /** Empty when the object was found damaged. */
  readonly sha256: string;
  /** Of the local file. It saves the hashing. */
  readonly stamp: string;
}

/** A multipart upload that is under way. It is noted before it is begun, when it has no id yet. */
export interface Upload {
  readonly at: string;
  readonly sha256: string;
  readonly id?: string;
  /** What a presign service answered. */
  readonly plan?: unknown;
}

export interface Part {
  readonly md5: string;
  readonly etag: string;
}

interface Tables {
  readonly sent: Sent;
  readonly uploads: Upload;
  /** By `UPLOAD/NUMBER`. */
  readonly parts: Part;
  readonly flags: true;
}

type Line = { [Name in keyof Tables]: { table: Name; key: string; value?: Tables[Name] } }[keyof Tables];

const SUFFIX = '.jsonl';

/** What this machine has sent of one session. Losing it costs only time: the store is then asked. */
export class Ledger {
  readonly tables: { [Name in keyof Tables]: Map<string, Tables[Name]> } = {
    sent: new Map(),
    uploads: new Map(),
    parts: new Map(),
    flags: new Map(),
  };
  private readonly path: string;
  private lines = 0;

  /** `name` is the session's id, with a suffix for a second folder that has the same. */
  constructor(
    private readonly destination: Destination,
    readonly name: string,
  ) {
    this.path = join(destination.records, encodeURIComponent(name) + SUFFIX);
    for (const line of linesIn(this.path)) this.apply(line);
  }

  static async names({ records }: Destination): Promise<string[]> {
    return (await namesIn(records))
      .filter((name) => name.endsWith(SUFFIX))
      .map((name) => decodeURIComponent(name.slice(0, -SUFFIX.length)));
  }

  /** With no value, the entry is removed. */
  async note<Name extends keyof Tables>(table: Name, key: string, value?: Tables[Name]): Promise<void> {
    const line = { table, key, value } as Line;
    this.apply(line);
    await appendLines(this.path, [line]).catch(() =>
      makeFolder(this.destination.records).then(() => appendLines(this.path, [line])),
    );
  }

  async endUpload(path: string): Promise<void> {
    if (this.tables.uploads.has(path)) await this.note('uploads', path);
  }

  async forgetSent(): Promise<void> {
    this.tables.sent.clear();
    await this.compact();
  }

  async compact(): Promise<void> {
    if (this.tables.uploads.size === 0) this.tables.parts.clear();
    const lines = Object.entries(this.tables).flatMap(([table, entries]) =>
      [...entries].map(([key, value]) => ({ table, key, value })),
    );
    if (lines.length === this.lines) return;
    await writeAtomic(this.path, linesOf(lines));
    this.lines = lines.length;
  }

  private apply({ table, key, value }: Line): void {
    this.lines++;
    const entries = this.tables[table] as Map<string, unknown> | undefined;
    if (value) entries?.set(key, value);
    else entries?.delete(key);
  }
}

/** It blocks, because for a thousand small files the thread pool costs several times what the reading does. */
function linesIn(path: string): Line[] {
  const attempt = <Value>(read: () => Value[]) => {
    try {
      return read();
    } catch {
      return [];
    }
  };
  return attempt(() => readFileSync(path, 'utf8').split('\n')).flatMap((line) =>
    line ? attempt(() => [JSON.parse(line) ?? {}]) : [],
  );
}
