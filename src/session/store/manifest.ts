import { join } from 'node:path';
import { coalesce } from '../../support/coalesce.ts';
import { namesIn, writeAtomic } from '../../support/files.ts';
import { appendLines, linesOf, type Place, readLines } from './log-file.ts';
import { machineId } from './machine.ts';

/** One version of a file that Earshot wrote. */
export interface Entry {
  readonly path: string;
  readonly sha256?: string;
  /** These save the hashing. They never decide that a file may go. */
  readonly size?: number;
  readonly mtime?: number;
  /** The id of the take that it belongs to, or `user` for a copy of the user's own file. */
  readonly of?: string;
  /** It is about to be written. With no hash, it is a take that is being recorded. */
  readonly pending?: boolean;
  /** Of a take that is being recorded, whose file a sync tool may rename. It holds on its own machine only. */
  readonly inode?: number;
  readonly removed?: boolean;
}

interface MachineRecord {
  readonly entries: Map<string, Entry[]>;
  lines: number;
  place?: Place;
}

/** Superseded lines that a manifest may hold, beyond one for each that counts. */
const SLACK_LINES = 200;

/** What Earshot wrote in a folder. Each machine appends to a file of its own, and reads them all. */
export class Manifest {
  /** Writes the entries made so far. */
  readonly flush = coalesce(() => this.append());
  private readonly records = new Map<string, MachineRecord>();
  private readonly ownName = `manifest-${machineId()}.jsonl`;
  private unwritten: Entry[] = [];

  constructor(private readonly folder: () => string) {}

  get isEmpty(): boolean {
    return [...this.records.values()].every(({ entries }) => entries.size === 0);
  }

  async load(): Promise<void> {
    await this.flush().catch(() => {});
    for (const name of await namesIn(this.folder())) {
      if (!/^manifest-.*\.jsonl$/.test(name)) continue;
      const record = this.recordOf(name);
      const { values, isWhole, place } = await readLines(join(this.folder(), name), record.place);
      Object.assign(record, { place, lines: (isWhole ? 0 : record.lines) + values.length });
      if (isWhole && name !== this.ownName) record.entries.clear();
      for (const entry of values as Entry[]) apply(record, entry);
    }
    for (const entry of this.unwritten) apply(this.recordOf(this.ownName), entry);
  }

  at(path: string): Entry[] {
    return [...this.records.values()].flatMap(({ entries }) => entries.get(path) ?? []);
  }

  /** Only this machine's. */
  ownAt(path: string): Entry[] {
    return this.records.get(this.ownName)?.entries.get(path) ?? [];
  }

  /** This machine's takes that have no hash yet. */
  unsealed(): Entry[] {
    const latest: Entry[] = [];
    for (const entries of this.records.get(this.ownName)?.entries.values() ?? []) {
      const entry = entries.findLast(({ sha256 }) => !sha256);
      if (entry) latest.push(entry);
    }
    return latest;
  }

  all(): Entry[] {
    return [...this.records.values()].flatMap(({ entries }) => [...entries.values()].flat());
  }

  add(entry: Entry): void {
    apply(this.recordOf(this.ownName), entry);
    this.unwritten.push(entry);
  }

  /** Call it with the folder's lock, after `load`. */
  async compact(): Promise<void> {
    const record = this.recordOf(this.ownName);
    if (record.lines < 3 * record.entries.size + SLACK_LINES) return;
    const entries = [...record.entries.values()].flat();
    await writeAtomic(join(this.folder(), this.ownName), linesOf(entries));
    Object.assign(record, { lines: entries.length, place: undefined });
  }

  private async append(): Promise<void> {
    const entries = this.unwritten.slice();
    if (entries.length > 0) await appendLines(join(this.folder(), this.ownName), entries);
    this.unwritten = this.unwritten.slice(entries.length);
  }

  private recordOf(name: string): MachineRecord {
    if (!this.records.has(name)) this.records.set(name, { entries: new Map(), lines: 0 });
    return this.records.get(name) as MachineRecord;
  }
}

/** Until a write is done, the file may hold the old version or the new. */
function apply({ entries }: MachineRecord, entry: Entry): void {
  if (entry.removed) entries.delete(entry.path);
  else entries.set(entry.path, [...(entry.pending ? (entries.get(entry.path) ?? []) : []), entry]);
}
