import { constants } from 'node:fs';
import { copyFile, open, readFile, rename, rm, stat, utimes } from 'node:fs/promises';
import { join } from 'node:path';
import type { Settings } from '../../config/schema.ts';
import { inTurn } from '../../support/coalesce.ts';
import { EarshotError, messageOf, reasonOf } from '../../support/errors.ts';
import { isDraft, makeFolder, namesIn, replaceFile, sizeOf, writeJson } from '../../support/files.ts';
import { audioFile, sessionFile, takeNumberOf, takeStem } from '../layout.ts';
import { findSavedCopy } from './saved-copy.ts';
import type { Session } from '../store/session.ts';
import type { Take } from '../types.ts';

export type SaveFormat = Settings['sessions.save_format'];

interface SyncState {
  readonly turn: ReturnType<typeof inTurn>;
  /** For each file copied: the version of the original, and of the copy as we left it. */
  readonly copied: Map<string, { from: string; to: string }>;
}

const states = new WeakMap<Session, SyncState>();

/** Saving and syncing take turns on a session's saved folder. */
export function withSavedFolder<Value>(session: Session, task: () => Promise<Value>): Promise<Value> {
  if (!states.has(session)) states.set(session, { turn: inTurn(), copied: new Map() });
  return (states.get(session) as SyncState).turn(task);
}

/** Brings the saved copy up to date, if there is one. Gives warnings about what it had to do differently. */
export function syncSession(session: Session, format: SaveFormat): Promise<string[]> {
  return withSavedFolder(session, async () => {
    const { save_location } = session.data;
    if (!save_location || session.isSavedFolder) return [];
    // Making the folder afresh could fill the empty mount point of a drive that is away.
    const target = await findSavedCopy(session.data);
    if (!target) {
      throw new EarshotError(
        `The saved copy at ${save_location} is gone. It catches up when its drive is back, or save again.`,
      );
    }
    if (target !== save_location) await session.update({ save_location: target });
    return copyInto(session, target, format);
  });
}

/** Call it inside `withSavedFolder`. Each file is renamed into place, and `session.json` comes last. */
export async function copyInto(session: Session, target: string, format: SaveFormat): Promise<string[]> {
  const { dir, data } = session;
  const warnings = new Set<string>();
  try {
    await session.flush().catch(() => {});
    for (const folder of ['recordings', 'transcriptions']) await makeFolder(join(target, folder));
    await removeLeftovers(session, target);
    const present = new Set(await namesIn(join(target, 'recordings')));
    const recordings: Take[] = [];
    for (const take of data.recordings.filter(({ status }) => status !== 'recording')) {
      const filename = await copyAudio(take, { dir, target, format, present, warnings });
      recordings.push({ ...take, filename });
    }
    const texts = (await namesIn(join(dir, 'transcriptions'))).map((name) => join('transcriptions', name));
    for (const name of [...texts, ...(await namesIn(dir))]) {
      if (/\.(md|json)$/.test(name) && name !== 'session.json') await copyText(session, name, target);
    }
    await writeJson(sessionFile(target), { ...data, recordings, saved: true, save_location: target });
  } catch (error) {
    throw new EarshotError(`Cannot save to ${target}: ${reasonOf(error)}. The session is safe in ${dir}.`);
  }
  if (!session.data.saved) await session.update({ saved: true }).catch(() => {});
  return [...warnings];
}

interface AudioCopy {
  readonly dir: string;
  readonly target: string;
  readonly format: SaveFormat;
  readonly present: ReadonlySet<string>;
  readonly warnings: Set<string>;
}

/** Gives the take's file name in the saved copy. */
async function copyAudio(take: Take, { dir, target, format, present, warnings }: AudioCopy): Promise<string> {
  const named = (type: string) => `${takeStem(take.take)}.${type}`;
  const [from, plain] = [audioFile(dir, take), audioFile(target, take)];
  let archive = [format, 'flac', 'opus']
    .map(named)
    .find((name) => name !== take.filename && present.has(name));
  if (!archive && format !== 'wav' && take.filename.endsWith('.wav')) {
    try {
      const { archiveAudio } = await import('./archive.ts');
      await archiveAudio(from, audioFile(target, { filename: named(format) }), format);
      archive = named(format);
    } catch (error) {
      warnings.add(`Saved as WAV instead of ${format}. ${messageOf(error)}`);
    }
  }
  if (archive && present.has(take.filename)) await rm(plain);
  // A file that the user removed from the scratch folder must not hold up the rest.
  const size = archive ? undefined : await sizeOf(from);
  if (size !== undefined && ((await sizeOf(plain)) ?? -1) < size) await copyWhole(from, plain);
  return archive ?? take.filename;
}

async function copyText(session: Session, name: string, target: string): Promise<void> {
  const { copied } = states.get(session) as SyncState;
  const [from, to] = [join(session.dir, name), join(target, name)];
  const [last, version] = [copied.get(to), await versionOf(from)];
  if (last?.from === version || !version) return;
  const current = await versionOf(to);
  const same = current && !last && (await readFile(from)).equals(await readFile(to));
  const editedThere =
    current && (last ? last.to !== current : (await stat(to)).mtime > (await stat(from)).mtime);
  if (editedThere && !same) await rename(to, to.replace(/\.\w+$/, `.edited-${Date.now()}$&`));
  if (!same) await copyWhole(from, to);
  copied.set(to, { from: version, to: await versionOf(to) });
}

function copyWhole(from: string, to: string): Promise<void> {
  return replaceFile(to, async (draft) => {
    const { atime, mtime } = await stat(from);
    await copyFile(from, draft, constants.COPYFILE_FICLONE);
    await utimes(draft, atime, mtime).catch(() => {});
    const file = await open(draft, 'r+');
    await file.sync().finally(() => file.close());
  });
}

async function removeLeftovers(session: Session, target: string): Promise<void> {
  const deleted = session.data.deleted_takes ?? [];
  for (const folder of [target, join(target, 'recordings'), join(target, 'transcriptions')]) {
    for (const name of await namesIn(folder)) {
      const unwanted = isDraft(name) || (folder !== target && deleted.includes(takeNumberOf(name) ?? 0));
      if (!unwanted) continue;
      await rm(join(folder, name), { force: true });
      states.get(session)?.copied.delete(join(folder, name));
    }
  }
}

/** Empty when there is no such file. */
async function versionOf(path: string): Promise<string> {
  const found = await stat(path).catch(() => undefined);
  return found ? `${found.size} ${found.mtimeMs}` : '';
}
