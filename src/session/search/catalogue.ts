// The library as search sees it. A small one is read afresh. A large one has an index on disk, and only what has
// changed since is read.
import type { Settings } from '../../config/schema.ts';
import { fold } from '../library/fold.ts';
import { type LibrarySession, libraryFolders, newestFirst, sessionAt } from '../library/library.ts';
import { breather } from '../library/read-quickly.ts';
import { fileStamp, folderStamp } from '../library/stamps.ts';
import { mergeTwins } from '../library/twins.ts';
import {
  readIndex,
  removeIndex,
  type Stored,
  type StoredFolder,
  type StoredRow,
  writeIndex,
} from './index-file.ts';
import { IndexBuilder, type WordIndex } from './word-index.ts';

/** A session, and where its takes are in an index. */
export interface Listed extends Pick<LibrarySession, 'id' | 'dir' | 'title' | 'created_at'> {
  readonly index: WordIndex;
  readonly first: number;
  readonly count: number;
  load(): Promise<LibrarySession | undefined>;
}

export interface Catalogue {
  /** Newest first. */
  readonly rows: readonly Listed[];
  readonly problems: readonly string[];
}

/** So many takes are read quickly enough without an index. */
const MOST_UNINDEXED_TAKES = 2000;
/** Without `thorough`, the files of so many takes are looked at: the latest changed, and a share of the others in turn. */
const [LATEST_TAKES, OTHER_TAKES] = [2500, 500];

interface Options {
  /** Looks at every file. It awaits this between sessions, to give way to what the user waits for. */
  thorough?(): Promise<unknown>;
}

export async function openCatalogue(settings: Settings, { thorough }: Options = {}): Promise<Catalogue> {
  const problems: string[] = [];
  const [stored, stamps] = await Promise.all([
    readIndex(),
    libraryFolders(settings, problems).then(stampsOf),
  ]);
  const dirs = [...stamps.keys()];
  const changed = await changedIds(stored?.folders ?? [], stamps, thorough);
  const idsByDir = new Map(stored?.folders.map(([dir, id]) => [dir, id]));
  const fresh = new FolderReader();
  for (const dir of dirs)
    if (!idsByDir.has(dir) || changed.has(idsByDir.get(dir) as string)) await fresh.read(dir);
  // A new folder may be the twin of one that has not changed.
  for (const { id } of fresh.sessions) changed.add(id);
  for (const [dir, id] of idsByDir) if (changed.has(id) && stamps.has(dir)) await fresh.read(dir);
  const unchanged = stored?.folders.filter(([, id]) => !changed.has(id)) ?? [];
  const read = await catalogueOf(mergeTwins(fresh.sessions));
  let rows = [...(stored ? rowsOf(stored, changed) : []), ...read.rows];

  const takesIn = (some: readonly Listed[]) => some.reduce((sum, { count }) => sum + count, 0);
  if (takesIn(rows) <= MOST_UNINDEXED_TAKES) await removeIndex();
  else if (unchanged.length !== stored?.folders.length || takesIn(read.rows) > MOST_UNINDEXED_TAKES) {
    // Sessions that have changed are likely to change again, so they stay out until there are many.
    const isWhole = takesIn(read.rows) > MOST_UNINDEXED_TAKES;
    const folders = isWhole ? [...unchanged, ...fresh.folders] : unchanged;
    const kept = await store(
      folders,
      rows.filter((row) => (isWhole && fresh.isSound(row.id)) || !changed.has(row.id)),
    );
    if (isWhole) rows = [...rowsOf(kept, new Set()), ...read.rows.filter(({ id }) => !fresh.isSound(id))];
  }
  return { rows: newestFirst(rows), problems: [...problems, ...read.problems] };
}

/** Of sessions that have been read. */
export async function catalogueOf(sessions: readonly LibrarySession[]): Promise<Catalogue> {
  const builder = new IndexBuilder();
  const breathe = breather();
  const firsts: number[] = [];
  for (const { takes } of sessions) {
    firsts.push(builder.takeCount);
    for (const { text = '', timestamp } of takes) builder.add(fold(text), Date.parse(timestamp) / 1000 || 0);
    await breathe();
  }
  const index = builder.build();
  const rows = sessions.map((session, at) => {
    const { id, dir, title, created_at, takes } = session;
    return {
      id,
      dir,
      title,
      created_at,
      index,
      first: firsts[at] as number,
      count: takes.length,
      load: async () => session,
    };
  });
  return { rows, problems: sessions.flatMap(({ problem }) => problem ?? []) };
}

class FolderReader {
  readonly sessions: LibrarySession[] = [];
  private readonly stamped: StoredFolder[] = [];
  private readonly done = new Set<string>();
  private readonly unreadable = new Set<string>();
  private readonly breathe = breather();

  /** One that cannot be read is tried, and reported, each time. */
  isSound(id: string): boolean {
    return !this.unreadable.has(id);
  }

  get folders(): StoredFolder[] {
    return this.stamped.filter(([, id]) => this.isSound(id));
  }

  async read(dir: string): Promise<void> {
    if (this.done.has(dir)) return;
    this.done.add(dir);
    const stamps = [folderStamp(dir), fileStamp(dir)] as const;
    const session = await sessionAt(dir);
    if (session?.problem) this.unreadable.add(session.id);
    if (session) this.sessions.push(session);
    if (session) this.stamped.push([dir, session.id, ...stamps, session.takes.length]);
    await this.breathe();
  }
}

async function stampsOf(dirs: readonly string[]): Promise<Map<string, number>> {
  const stamps = new Map<string, number>();
  const breathe = breather();
  for (const dir of dirs) if (stamps.set(dir, folderStamp(dir)).size % 100 === 0) await breathe();
  return stamps;
}

async function changedIds(
  folders: readonly StoredFolder[],
  stamps: ReadonlyMap<string, number>,
  thorough: Options['thorough'],
): Promise<Set<string>> {
  const byChange = folders.toSorted((a, b) => b[3] - a[3]);
  const firstOf = (some: readonly StoredFolder[], takes: number) => {
    let left = takes;
    return some.filter((folder) => {
      left -= folder[4];
      return left + folder[4] > 0;
    });
  };
  const turn = Math.floor(Math.random() * byChange.length);
  const looked = new Set(
    thorough
      ? folders
      : [...firstOf(byChange, LATEST_TAKES), ...firstOf([...byChange.slice(turn), ...byChange], OTHER_TAKES)],
  );
  const changed = new Set<string>();
  const breathe = breather();
  for (const folder of folders) {
    const [dir, id, ofFolder, ofFiles] = folder;
    if (stamps.get(dir) !== ofFolder || (looked.has(folder) && fileStamp(dir) !== ofFiles)) changed.add(id);
    if (looked.has(folder)) await breathe().then(thorough);
  }
  return changed;
}

function rowsOf({ folders, rows, index }: Stored, changed: ReadonlySet<string>): Listed[] {
  const dirsById = new Map<string, string[]>();
  for (const [dir, id] of folders) dirsById.set(id, [...(dirsById.get(id) ?? []), dir]);
  let next = 0;
  const all = rows.map(([folder, title, created_at, count]): Listed => {
    const [dir, id] = folders[folder] as StoredFolder;
    let session: Promise<LibrarySession | undefined> | undefined;
    const read = async () => {
      const twins = await Promise.all((dirsById.get(id) ?? []).map(sessionAt));
      return mergeTwins(twins.filter((one) => one !== undefined)).find((one) => one.dir === dir);
    };
    next += count;
    return {
      id,
      dir,
      title,
      created_at,
      index,
      first: next - count,
      count,
      load: () => (session ??= read()),
    };
  });
  return all.filter(({ id }) => !changed.has(id));
}

/** Only words that these rows hold go in. */
async function store(folders: readonly StoredFolder[], listed: readonly Listed[]): Promise<Stored> {
  const builder = new IndexBuilder();
  const numbers = new Map(folders.map(([dir], at) => [dir, at]));
  const breathe = breather();
  const rows: StoredRow[] = [];
  for (const { dir, title, created_at, index, first, count } of listed) {
    for (let take = first; take < first + count; take++) builder.copy(index, take);
    rows.push([numbers.get(dir) as number, title, created_at, count]);
    await breathe();
  }
  const stored = { folders, rows, index: builder.build() };
  await writeIndex(stored);
  return stored;
}
