import { lstat, realpath, rename, rm, utimes } from 'node:fs/promises';
import { dirname, join, sep } from 'node:path';
import { type Settings, sessionFolders } from '../config/schema.ts';
import { DELETED, RECORDS, savedFolderName } from '../session/layout.ts';
import { create } from '../session/store/folder.ts';
import { Session } from '../session/store/session.ts';
import { decide } from '../session/sync/decide.ts';
import { eachAtOnce } from '../support/coalesce.ts';
import { reasonOf } from '../support/errors.ts';
import { exists, isDraft, makeFolder, namesIn, sha256Of, temporaryPath } from '../support/files.ts';
import { download } from './download.ts';
import { StoreError } from './errors.ts';
import { Ledger } from './ledger.ts';
import { filesOf, savedFolders, stampOfFile } from './local.ts';
import { isInside, RECORD, tagged } from './names.ts';
import { isSuperseded, type RemoteSession } from './remote.ts';
import type { Bucket, StoredObject } from './s3/bucket.ts';
import { readStanding, stampOf, writeStanding } from './standing.ts';

interface Request {
  readonly settings: Settings;
  /** Also the files of deleted takes, and earlier versions. */
  readonly all?: boolean;
  readonly dryRun?: boolean;
  onProgress(label: string, fraction: number): void;
}

export interface Restored {
  readonly session: string;
  readonly dir: string;
  files: number;
  bytes: number;
  /** Where the backup's version went, of each file that differs here. */
  readonly kept_both: string[];
  /** Files that only `all` brings back. */
  readonly left: number;
}

/** Brings sessions into the save folder, or into their folders here. It replaces no file. */
export async function restore(
  bucket: Bucket,
  sessions: readonly RemoteSession[],
  request: Request,
): Promise<{ sessions: Restored[]; problems: string[] }> {
  const problems: string[] = [];
  const restored: Restored[] = [];
  const here = new Map(
    (await savedFolders(request.settings, [])).toReversed().map(({ id, dir }) => [id, dir]),
  );
  const standing = await readStanding(bucket.destination);
  const plans = sessions.map((session) => ({ session, files: filesWanted(session, request.all) }));
  const total = plans.flatMap(({ files }) => files).reduce((sum, [, { size }]) => sum + size, 0);
  let done = 0;
  for (const { session, files } of plans) {
    const dir =
      here.get(session.id) ?? (await freeFolder(sessionFolders(request.settings).saved, session, restored));
    const row: Restored = {
      session: session.id,
      dir,
      files: 0,
      bytes: 0,
      kept_both: [],
      left: session.objects.length - files.length,
    };
    const ledger = new Ledger(bucket.destination, session.id);
    const restorer = new Restorer(bucket, ledger, row, Boolean(request.dryRun), (bytes) => {
      done += bytes;
      request.onProgress(session.title ?? session.id, done / total);
    });
    const one = ([path, object]: (typeof files)[0]) =>
      restorer.file(path, object).catch((error) => {
        if (error instanceof StoreError || error.name === 'AbortError') throw error;
        problems.push(`Cannot restore ${object.key}: ${reasonOf(error)}.`);
      });
    await eachAtOnce(
      files.filter(([path]) => path !== RECORD),
      6,
      one,
    );
    await eachAtOnce(
      files.filter(([path]) => path === RECORD),
      1,
      one,
    );
    restored.push(row);
    if (request.dryRun || !(await exists(join(dir, RECORD)))) continue;
    await rm(join(dir, DELETED), { force: true });
    // Two machines may have given two takes one number. Writing the session sorts them out.
    if ((await namesIn(join(dir, 'recordings'))).some((name) => name.includes('conflict-')))
      await Session.open(dir)
        .then((opened) => opened.flush())
        .catch((error) => problems.push(reasonOf(error)));
    const isSame = filesOf(dir, []).every(({ path, stamp }) => ledger.tables.sent.get(path)?.stamp === stamp);
    standing.sessions[session.id] = isSame ? stampOf(dir) : '';
    await ledger.compact();
  }
  if (!request.dryRun) await writeStanding(bucket.destination, standing);
  return { sessions: restored, problems };
}

function filesWanted(session: RemoteSession, all = false): [string, StoredObject][] {
  const latest = [...session.files];
  if (!all) return latest.filter(([path]) => !isSuperseded(session, path));
  const current = new Set(session.files.values());
  const older = session.objects
    .filter((object) => !current.has(object))
    .map((object): [string, StoredObject] => {
      const path = object.key.slice(session.id.length + 1);
      return [session.files.has(path) ? `.earlier/first/${path}` : path, object];
    });
  return [...latest, ...older];
}

/** A folder with no record is taken for what a restore that was cut off has left. */
async function freeFolder(root: string, session: RemoteSession, used: readonly Restored[]): Promise<string> {
  const name = savedFolderName(session);
  for (let number = 1; ; number++) {
    const dir = join(root, number === 1 ? name : `${name}_${number}`);
    const isLink = (await lstat(dir).catch(() => undefined))?.isSymbolicLink();
    const isFree = !(await exists(join(dir, RECORD)));
    if (isFree && !isLink && !used.some((other) => other.dir === dir)) return dir;
  }
}

class Restorer {
  private readonly folders = new Map<string, Promise<void>>();

  constructor(
    private readonly bucket: Bucket,
    private readonly ledger: Ledger,
    private readonly row: Restored,
    private readonly dryRun: boolean,
    private readonly onBytes: (bytes: number) => void,
  ) {}

  async file(path: string, object: StoredObject): Promise<void> {
    const { bucket, row } = this;
    if (!isInside(path)) throw new Error("its name leads outside the session's folder");
    const file = join(row.dir, path);
    const stats = await lstat(file).catch(() => undefined);
    const found = stats && (stats.isFile() ? await sha256Of(file) : 'no file');
    const known = found && (await bucket.describe(object.key))?.sha256;
    if (known && (known === found || (await exists(join(row.dir, besidePath(path, known)))))) {
      if (known === found) await this.remember(path, object, known);
      return this.onBytes(object.size);
    }
    if (this.dryRun) return this.count(object, found && besidePath(path, known || 'backup'));
    await this.makeFolder(dirname(file));
    const draft = temporaryPath(file);
    try {
      const { sha256, verdict, mtimeMs } = await download(bucket, object, draft, this.onBytes);
      if (verdict === 'damaged') {
        await rename(draft, `${file}.damaged-${sha256.slice(0, 6)}`);
        throw new Error(
          `it does not match its checksum. What the store has is in ${file}.damaged-${sha256.slice(0, 6)}`,
        );
      }
      if (mtimeMs) await utimes(draft, mtimeMs / 1000, mtimeMs / 1000).catch(() => {});
      const choice = decide({ wanted: sha256, written: [], found });
      if (choice === 'adopt') return await this.remember(path, object, sha256);
      if (choice === 'write' && (await create(draft, file))) {
        this.count(object);
        return await this.remember(path, object, sha256);
      }
      const beside = besidePath(path, sha256);
      if (await create(draft, join(row.dir, beside))) this.count(object, beside);
    } finally {
      await rm(draft, { force: true });
    }
  }

  private count({ size }: StoredObject, beside?: string): void {
    this.row.files++;
    this.row.bytes += size;
    if (beside && !beside.startsWith(`${RECORDS}/`)) this.row.kept_both.push(join(this.row.dir, beside));
  }

  /** From now on this machine may replace that object with a later version of the file. */
  private async remember(path: string, { key, etag }: StoredObject, sha256: string): Promise<void> {
    if (this.dryRun) return;
    const stamp = stampOfFile(await lstat(join(this.row.dir, path)));
    await this.ledger.note('sent', path, { at: key.slice(this.row.session.length + 1), etag, sha256, stamp });
  }

  /** A link among the user's files must not lead a folder, or a file, out of the session's. */
  private makeFolder(folder: string): Promise<void> {
    const { dir } = this.row;
    const make = async () => {
      if (folder !== dir) await this.makeFolder(dirname(folder));
      await makeFolder(folder);
      if (!`${await realpath(folder)}${sep}`.startsWith(`${await realpath(dir)}${sep}`))
        throw new Error(`${folder} is a link that leads outside the session's folder`);
      // Of a restore that was killed. In a whole session, a draft may be the engine's.
      if (!(await exists(join(dir, RECORD))))
        for (const name of (await namesIn(folder)).filter(isDraft))
          await rm(join(folder, name), { force: true });
    };
    if (!this.folders.has(folder)) this.folders.set(folder, make());
    return this.folders.get(folder) as Promise<void>;
  }
}

/** Audio is named as a conflict copy, so that it is moved into place if it turns out to be another take's. */
const besidePath = (path: string, sha256: string) =>
  tagged(path, `backup-${path.startsWith('recordings/') ? 'conflict-' : ''}${sha256.slice(0, 6)}`);
