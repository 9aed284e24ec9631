import type { Settings } from '../config/schema.ts';
import { eachAtOnce } from '../support/coalesce.ts';
import { reasonOf } from '../support/errors.ts';
import { exclusively } from '../support/lock.ts';
import { isoTime } from '../support/time.ts';
import { type Destination, destinationOf } from './destination.ts';
import { StoreError } from './errors.ts';
import { Ledger } from './ledger.ts';
import { filesOf, type LocalFile, type SavedFolder, savedFolders } from './local.ts';
import type { Uplink } from './outgoing.ts';
import { type Outcome, sendSession } from './send-session.ts';
import { readStanding, type Standing, stampOf, writeStanding } from './standing.ts';

export interface Request {
  readonly settings: Settings;
  /** Only these sessions. */
  readonly ids?: readonly string[];
  /** Even those whose backup the user has removed. */
  readonly again?: boolean;
  readonly dryRun?: boolean;
  readonly signal?: AbortSignal;
  onWait?(): void;
  onProgress?(dir: string, fraction: number): void;
}

export interface Report {
  readonly destination: string;
  readonly dry_run: boolean;
  readonly upload_only: boolean;
  /** Those of which something was sent. */
  readonly sessions: {
    readonly session: string;
    readonly dir: string;
    readonly files: string[];
    bytes: number;
  }[];
  files: number;
  bytes: number;
  /** Sessions that needed nothing. */
  unchanged: number;
  /** The ids of sessions that are being written, and of those whose backup the user has removed. */
  readonly busy: string[];
  readonly removed: string[];
  readonly warnings: string[];
  readonly problems: string[];
}

interface Work {
  readonly folder: SavedFolder;
  readonly ledger: Ledger;
  readonly stamp: string;
  readonly changed: readonly LocalFile[];
  readonly isListedWhole: boolean;
}

const SESSIONS_AT_ONCE = 3;

/** Only one process at a time changes the store, or what is noted of it. */
export function withRecords<Value>(
  { records }: Destination,
  { signal, onWait }: Pick<Request, 'signal' | 'onWait'>,
  work: () => Promise<Value>,
): Promise<Value> {
  return exclusively(
    `backup ${records}`,
    { signal: signal ?? new AbortController().signal, onWait: onWait ?? (() => {}) },
    work,
  );
}

/** Sends what is new or changed in the saved sessions. Rejects with a `StoreError` when the store cannot be used. */
export async function backUp(request: Request): Promise<Report> {
  const destination = destinationOf(request.settings);
  const uplink = await uplinkTo(destination, request);
  return withRecords(destination, request, async () => {
    const standing = await readStanding(destination);
    try {
      return await new Run(request, destination, uplink, standing).all();
    } finally {
      if (!request.dryRun) await writeStanding(destination, standing);
    }
  }).finally(uplink.close);
}

async function uplinkTo(destination: Destination, { settings, signal }: Request): Promise<Uplink> {
  if (destination.presignUrl) {
    const [{ PresignService }, { presignUplink }] = await Promise.all([
      import('./presign/service.ts'),
      import('./presign/uplink.ts'),
    ]);
    return presignUplink(new PresignService(settings, destination, signal));
  }
  const [{ Bucket }, { s3Uplink }] = await Promise.all([import('./s3/bucket.ts'), import('./s3/uplink.ts')]);
  return s3Uplink(await Bucket.open(settings, signal));
}

class Run {
  private readonly report: Report;
  private readonly ledgers = new Map<string, Ledger>();

  constructor(
    private readonly request: Request,
    private readonly destination: Destination,
    private readonly uplink: Uplink,
    private readonly standing: Standing,
  ) {
    const head = {
      destination: destination.name,
      dry_run: Boolean(request.dryRun),
      upload_only: Boolean(destination.presignUrl),
    };
    this.report = {
      ...head,
      sessions: [],
      files: 0,
      bytes: 0,
      unchanged: 0,
      busy: [],
      removed: [],
      warnings: [],
      problems: [],
    };
  }

  async all(): Promise<Report> {
    const { request, report } = this;
    const { ids, dryRun } = request;
    const [present, saved] = await Promise.all([
      this.uplink.sessionIds(),
      savedFolders(request.settings, ids ? [] : report.problems),
    ]);
    for (const id of Object.keys(this.standing.sessions))
      if (present && !present.has(id)) delete this.standing.sessions[id];
    const works: Work[] = [];
    for (const folder of saved.filter(({ id }) => !ids || ids.includes(id))) {
      const work = await this.survey(folder, present?.has(folder.id) ?? true);
      if (work) works.push(work);
    }
    if (dryRun) {
      for (const { folder, changed } of works) for (const file of changed) this.count(folder, file);
      return report;
    }
    const total = works.flatMap(({ changed }) => changed).reduce((sum, { size }) => sum + size, 0);
    let done = 0;
    await eachAtOnce(works, SESSIONS_AT_ONCE, (work) =>
      this.send(work, (bytes) => {
        done += bytes;
        request.onProgress?.(work.folder.dir, Math.min(1, done / total));
      }),
    );
    if (!ids) await this.abortAbandoned();
    if (report.problems.length + report.busy.length === 0) this.standing.at = isoTime();
    return report;
  }

  /** Undefined when there is nothing to send. */
  private async survey(folder: SavedFolder, isPresent: boolean): Promise<Work | undefined> {
    const { report, request, standing } = this;
    const ledger = this.ledgers.get(folder.name) ?? new Ledger(this.destination, folder.name);
    const { sent, flags } = ledger.tables;
    this.ledgers.set(folder.name, ledger);
    if (flags.has('removed') && !request.again) return void report.removed.push(folder.id);
    if (flags.has('removed') && !request.dryRun) await ledger.note('flags', 'removed');
    if (!isPresent && request.dryRun) sent.clear();
    else if (!isPresent && sent.size > 0) await ledger.forgetSent();
    try {
      const [stamp, known] = [stampOf(folder.dir), report.problems.length];
      const changed = filesOf(folder.dir, report.problems, report.warnings).filter(
        ({ path, stamp: own }) => sent.get(path)?.stamp !== own,
      );
      const isListedWhole = report.problems.length === known;
      if (changed.length > 0) return { folder, ledger, stamp, changed, isListedWhole };
      standing.sessions[folder.id] = isListedWhole ? stamp : '';
      report.unchanged++;
    } catch (error) {
      report.problems.push(`Cannot back up ${folder.dir}: ${reasonOf(error)}.`);
    }
    return undefined;
  }

  private async send(first: Work, onBytes: (bytes: number) => void): Promise<void> {
    const { report, standing } = this;
    const { folder, ledger } = first;
    const listeners = {
      onBytes,
      onSent: (file: LocalFile) => this.count(folder, file),
      onProblem: (message: string) => void report.problems.push(message),
      onNote: (message: string) => void report.warnings.push(message),
    };
    // A session that changed under the first try has usually settled by the second.
    let work: Work | undefined = first;
    for (let tries = 1; work; tries++) {
      const outcome: Outcome | undefined = await sendSession(
        this.uplink,
        folder,
        ledger,
        work.changed,
        listeners,
      ).catch((error) => {
        if (error instanceof StoreError || error.name === 'AbortError') throw error;
        return void listeners.onProblem(`Cannot back up ${folder.dir}: ${reasonOf(error)}`);
      });
      if (ledger.tables.sent.size > 0)
        standing.sessions[folder.id] = outcome === 'whole' && work.isListedWhole ? work.stamp : '';
      if (outcome === 'busy' && tries === 2) report.busy.push(folder.id);
      if (outcome === 'whole' && !report.sessions.some(({ dir }) => dir === folder.dir)) report.unchanged++;
      work = outcome === 'busy' && tries < 2 ? await this.survey(folder, true) : undefined;
    }
    for (const path of ledger.tables.uploads.keys()) await this.uplink.abort(folder.id, ledger, path);
    await ledger.compact();
  }

  /** Every session has had its turn, so an upload that is still noted is of a file that has gone. */
  private async abortAbandoned(): Promise<void> {
    for (const name of await Ledger.names(this.destination)) {
      const ledger = this.ledgers.get(name) ?? new Ledger(this.destination, name);
      for (const path of ledger.tables.uploads.keys())
        await this.uplink.abort(name.replace(/\/.*/, ''), ledger, path);
    }
    await this.uplink.sweep?.();
  }

  private count({ id, dir }: SavedFolder, { path, size }: LocalFile): void {
    const { report } = this;
    const row = report.sessions.findLast((one) => one.dir === dir) ?? {
      session: id,
      dir,
      files: [],
      bytes: 0,
    };
    if (row.files.push(path) === 1) report.sessions.push(row);
    row.bytes += size;
    report.files++;
    report.bytes += size;
  }
}
