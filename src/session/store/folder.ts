// Every write and removal in a session's folder, or in the vault, goes through here.

import { constants, type Stats } from 'node:fs';
import { appendFile, copyFile, link, lstat, rename, rm, stat, unlink, writeFile } from 'node:fs/promises';
import { join, posix } from 'node:path';
import { errnoOf } from '../../support/errors.ts';
import {
  exists,
  flushFile,
  makeSubfolder,
  PRIVATE_FILE,
  sha256,
  sha256Of,
  temporaryPath,
} from '../../support/files.ts';
import { runTool } from '../../support/tools.ts';
import { RECORDS } from '../layout.ts';
import { decide, type Verdict } from '../sync/decide.ts';
import { withLockFile } from './lock-file.ts';
import { Manifest } from './manifest.ts';

/** Text, a copy of a file with a known hash, or what `make` writes at the path that it is given. */
export type Content =
  string | { readonly from: string; readonly sha256: string } | { make(path: string): Promise<void> };

interface Found {
  readonly sha256: string;
  readonly stats: Stats;
}

interface PutOptions {
  readonly of?: string;
  /** It is written even if the user deleted an earlier file of that name and content. */
  readonly isNew?: boolean;
  /** The caller flushes many files at once. */
  readonly unflushed?: boolean;
  /** The hash of a version that the caller has read and taken in. */
  readonly over?: string;
  /** Another machine may replace it at any instant, so only the version `over` may go. */
  readonly isShared?: boolean;
}

interface Options {
  /** Where the manifests are, if not in the folder. */
  readonly records?: string;
  /** For a file of which the manifest knows nothing: whether it is just what Earshot would have written. */
  isAsExpected?(path: string): Promise<boolean>;
}

/** From this many files on, one flush of the file system is far quicker than one for each. */
export const BULK_FILES = process.platform === 'linux' ? 50 : Number.POSITIVE_INFINITY;

/** A text of this size that has only grown is appended to. */
const APPEND_FROM_BYTES = 100_000;

/** A folder in which Earshot's files lie among the user's. Paths are relative to it, with `/`. */
export class Folder {
  readonly manifest: Manifest;

  constructor(
    public dir: string,
    private readonly options: Options = {},
  ) {
    this.manifest = new Manifest(() => options.records ?? join(this.dir, RECORDS));
  }

  pathOf(path: string): string {
    return join(this.dir, path);
  }

  /** Without `thorough`, a file with the size and time of an entry is taken to be that version. */
  async look(path: string, { thorough = false } = {}): Promise<Found | undefined> {
    const stats = await lstat(this.pathOf(path)).catch((error) =>
      errnoOf(error) === 'ENOENT' ? undefined : Promise.reject(error),
    );
    if (!stats) return undefined;
    if (!stats.isFile()) return { stats, sha256: 'no file' };
    const known = this.manifest
      .at(path)
      .find(({ size, mtime }) => size === stats.size && mtime === stats.mtimeMs);
    return { stats, sha256: (!thorough && known?.sha256) || (await sha256Of(this.pathOf(path))) };
  }

  /** Whether the file holds just what Earshot wrote, and with `of` wrote for that take. */
  async owns(
    path: string,
    { thorough = true, of }: { thorough?: boolean; of?: string } = {},
  ): Promise<boolean> {
    const found = await this.look(path, { thorough });
    if (!found || this.isOthers(path, found, of)) return false;
    return (await this.writtenAt(path, found)).includes(found.sha256);
  }

  async put(path: string, content: Content, options: PutOptions = {}): Promise<Verdict> {
    const wanted = typeof content === 'string' ? sha256(content) : 'make' in content ? 'new' : content.sha256;
    const judge = async (found: Found | undefined): Promise<Verdict> => {
      // Text can be written again from the record. Another take's audio cannot.
      if (found && path.startsWith('recordings/') && this.isOthers(path, found, options.of))
        return 'keep both';
      // Another machine's version may be in the manifest, and still not have been taken in.
      if (found && options.isShared && ![options.over, wanted].includes(found.sha256)) return 'keep both';
      const written = found
        ? [...(await this.writtenAt(path, found)), options.over ?? '']
        : options.isNew
          ? []
          : this.finishedAt(path);
      return decide({ wanted, written, found: found?.sha256 });
    };
    // Of many new files hardly one is there already, and creating it tells.
    const isLikelyAbsent = options.unflushed && !options.over && this.manifest.at(path).length === 0;
    let found = isLikelyAbsent ? undefined : await this.look(path);
    if (found && (await judge(found)) === 'write') found = await this.look(path, { thorough: true });
    const verdict = await judge(found);
    if (verdict === 'adopt' && found && !this.finishedAt(path).includes(wanted))
      this.record(path, found, options.of);
    if (verdict !== 'write') return verdict;
    // If the file changed while its successor was being made, it is judged again.
    return (await this.write(path, content, wanted, found, options))
      ? verdict
      : this.put(path, content, options);
  }

  /** Puts it at `path`, or if the user has changed that file, as `NAME-2` and so on. Gives the path. */
  async putBeside(path: string, content: Content, options?: PutOptions): Promise<string> {
    for (let number = 1; ; number++) {
      const place = number === 1 ? path : path.replace(/(\.\w+)?$/, `-${number}$&`);
      const verdict = await this.put(place, content, options);
      // What we wrote beside it earlier must not stay behind the times.
      const isLast =
        verdict !== 'leave' || this.manifest.at(path.replace(/(\.\w+)?$/, `-${number + 1}$&`)).length === 0;
      if (verdict !== 'keep both' && isLast) return place;
    }
  }

  /** Removes the file if it is ours, or with `to` moves it there. Tells whether it did. */
  async remove(path: string, { of, to }: { of?: string; to?: string } = {}): Promise<boolean> {
    const found = await this.look(path, { thorough: true });
    const written = found && !this.isOthers(path, found, of) ? await this.writtenAt(path, found) : [];
    if (decide({ wanted: undefined, written, found: found?.sha256 }) !== 'write') return false;
    if (to) await makeSubfolder(this.dir, posix.dirname(to));
    await (to ? rename(this.pathOf(path), this.pathOf(to)) : rm(this.pathOf(path)));
    this.manifest.add({ path, removed: true });
    return true;
  }

  /** For files that were put `unflushed`. */
  async flushAll(): Promise<void> {
    await runTool('sync', ['-f', this.dir], { timeoutMs: 600_000 }).catch(() => {});
  }

  /** Notes that the file, as it is now, is ours. */
  async adopt(path: string, of?: string, knownSha256?: string): Promise<void> {
    const found = knownSha256
      ? { sha256: knownSha256, stats: await lstat(this.pathOf(path)) }
      : await this.look(path, { thorough: true });
    if (found) this.record(path, found, of);
  }

  /** The same for a version that has just been looked at. */
  record(path: string, { sha256, stats }: Found, of?: string): void {
    this.manifest.add({ path, sha256, size: stats.size, mtime: stats.mtimeMs, of });
  }

  /** Another machine's take may have got the name, and its row not have arrived yet. */
  private isOthers(path: string, found: Found, of: string | undefined): boolean {
    const claims = this.manifest.at(path).filter((entry) => entry.of && entry.sha256 === found.sha256);
    return of !== undefined && claims.length > 0 && claims.every((entry) => entry.of !== of);
  }

  private finishedAt(path: string): string[] {
    return this.manifest.at(path).flatMap(({ sha256, pending }) => (pending ? [] : (sha256 ?? [])));
  }

  private async writtenAt(path: string, found: Found): Promise<string[]> {
    const hashes = this.manifest.at(path).flatMap(({ sha256 }) => sha256 ?? []);
    if (hashes.includes(found.sha256) || this.finishedAt(path).length > 0 || !found.stats.isFile())
      return hashes;
    return (await this.options.isAsExpected?.(path)) ? [found.sha256] : hashes;
  }

  private async write(
    path: string,
    content: Content,
    wanted: string,
    found: Found | undefined,
    options: PutOptions,
  ): Promise<boolean> {
    const { of, unflushed } = options;
    const file = this.pathOf(path);
    const temporary = temporaryPath(file);
    const announce = (sha256: string) => {
      this.manifest.add({ path, sha256, of, pending: true });
      return this.manifest.flush();
    };
    const tail = typeof content === 'string' && found && addedTo(found, content);
    if (tail) {
      await announce(wanted);
      await appendFile(file, tail, { flush: true });
      await this.adopt(path, of, wanted);
      return true;
    }
    try {
      await this.inFolder(path, () => fill(temporary, content, !unflushed));
      const hash = wanted === 'new' ? await sha256Of(temporary) : wanted;
      const [stats] = await Promise.all([stat(temporary), announce(hash)]);
      const swap = () => (found ? replace(temporary, file, found.stats) : create(temporary, file));
      if (!(await (options.isShared ? withLockFile(file, swap) : swap()))) {
        await unlink(temporary);
        return false;
      }
      this.record(path, { sha256: hash, stats }, of);
      return true;
    } catch (error) {
      await unlink(temporary).catch(() => {});
      throw error;
    }
  }

  /** Makes the subfolders that `action` lacks. */
  private async inFolder(path: string, action: () => Promise<void>): Promise<void> {
    await action().catch(async (error) => {
      if (errnoOf(error) !== 'ENOENT' || !path.includes('/')) throw error;
      await makeSubfolder(this.dir, posix.dirname(path));
      await action();
    });
  }
}

function addedTo({ stats, sha256: before }: Found, text: string): Buffer | undefined {
  const bytes = stats.size >= APPEND_FROM_BYTES ? Buffer.from(text) : undefined;
  return bytes && sha256(bytes.subarray(0, stats.size)) === before ? bytes.subarray(stats.size) : undefined;
}

async function fill(path: string, content: Content, flush: boolean): Promise<void> {
  if (typeof content === 'string') return writeFile(path, content, { mode: PRIVATE_FILE, flush });
  if ('make' in content) return content.make(path);
  await copyFile(content.from, path, constants.COPYFILE_FICLONE);
  if (flush) await flushFile(path, process.platform === 'win32' ? 'r+' : 'r');
}

/** False when the file is no longer as it was seen. */
async function replace(temporary: string, file: string, seen: Stats): Promise<boolean> {
  const now = await lstat(file).catch(() => undefined);
  if (now?.ino !== seen.ino || now.size !== seen.size || now.mtimeMs !== seen.mtimeMs) return false;
  await rename(temporary, file);
  return true;
}

/** False when a file has appeared there. A link cannot replace one, but not every file system has links. */
export async function create(temporary: string, file: string): Promise<boolean> {
  const failure = await link(temporary, file).catch((error) => error);
  if (failure && (errnoOf(failure) === 'EEXIST' || (await exists(file)))) return false;
  await (failure ? rename(temporary, file) : unlink(temporary));
  return true;
}
