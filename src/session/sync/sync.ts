import type { Settings } from '../../config/schema.ts';
import { inTurn } from '../../support/coalesce.ts';
import { EarshotError, messageOf, reasonOf } from '../../support/errors.ts';
import { exists, filesUnder, isDraft, makeSubfolder, namesIn } from '../../support/files.ts';
import {
  audioPath,
  idOf,
  numbered,
  overruledMark,
  overruledPath,
  RECORDS,
  sessionFile,
  takeNumberOf,
  takesById,
  UNDO,
} from '../layout.ts';
import { forgetUndo } from '../store/deletion.ts';
import { locate } from '../store/locate.ts';
import { isOurs } from '../store/machine.ts';
import { removeTemporaries } from '../store/recovery.ts';
import { sealTakes } from '../store/seal.ts';
import { Session } from '../store/session.ts';
import { ELSEWHERE } from '../types.ts';
import { type PullOptions, pull } from './pull.ts';

export type SaveFormat = Settings['sessions.save_format'];

interface SyncState {
  readonly turn: ReturnType<typeof inTurn>;
  copy?: Session;
  /** Both sides' data after the last sync. */
  agreed?: readonly unknown[];
  /** Takes that could not be archived, with the format, so that they are not tried at each change. */
  readonly unarchived: Map<string, string>;
}

const states = new WeakMap<Session, SyncState>();

function stateOf(session: Session): SyncState {
  if (!states.has(session)) states.set(session, { turn: inTurn(), unarchived: new Map() });
  return states.get(session) as SyncState;
}

/** Saving and syncing take turns on a session's saved folder. */
export function withSavedFolder<Value>(session: Session, task: () => Promise<Value>): Promise<Value> {
  return stateOf(session).turn(task);
}

/** The saved folder of a scratch session, as the last sync left it open. */
export const savedCopyOf = (session: Session) => stateOf(session).copy;

/**
 * Brings a session and its saved copy up to date with each other. Gives warnings about what it had to do
 * differently. `thorough` also looks at every take's `.md`, and for files that the user has added.
 */
export function syncSession(
  session: Session,
  format: SaveFormat,
  { thorough = false } = {},
): Promise<string[]> {
  return withSavedFolder(session, async () => {
    const { save_location, session_id } = session.data;
    if (session.isSavedFolder) return archiveTakes(session, format, stateOf(session));
    if (!save_location) return [];
    // Making the folder afresh could fill the empty mount point of a drive that is away.
    const target = await locate(session_id, save_location);
    if (!target) {
      throw new EarshotError(
        `The saved copy at ${save_location} is gone. It catches up when its drive is back, or save again.`,
      );
    }
    if (target !== save_location) await session.update({ save_location: target }).catch(() => {});
    return syncWith(session, target, format, { thorough });
  });
}

/** Call it inside `withSavedFolder`. */
export async function syncWith(
  session: Session,
  target: string,
  format: SaveFormat,
  { thorough = true } = {},
): Promise<string[]> {
  const state = stateOf(session);
  let warnings: string[];
  try {
    // A full scratch disk is the best reason to save elsewhere, so it must not stop the copy.
    await (thorough ? session.refresh() : session.flush()).then(() => sealTakes(session)).catch(() => {});
    const isFirst = state.copy?.dir !== target || !(await exists(sessionFile(target)));
    const copy = isFirst ? await openCopy(session, target) : (state.copy as Session);
    state.copy = copy;
    warnings = await copy.writer.inPlace(async () => {
      await (thorough ? copy.refresh() : copy.flush());
      const found = [
        ...(await exchangeTakes(session, copy, format, thorough)),
        ...(await archiveTakes(copy, format, state)),
      ];
      await copyOtherFiles(session, copy, thorough || isFirst);
      await copy.writer.folder.manifest.flush();
      return [...new Set(found)];
    });
  } catch (error) {
    const reason = reasonOf(error).replace(`Cannot write to ${target}: `, '');
    throw new EarshotError(`Cannot save to ${target}: ${reason}. The session is safe in ${session.dir}.`);
  } finally {
    session.news.push(...(state.copy?.news.splice(0) ?? []));
  }
  if (!session.data.saved) await session.update({ saved: true }).catch(() => {});
  return warnings;
}

async function exchangeTakes(
  session: Session,
  copy: Session,
  format: SaveFormat,
  thorough: boolean,
): Promise<string[]> {
  const state = stateOf(session);
  const warnings: string[] = [];
  // Audio may arrive after its row, and that changes no record.
  if (!thorough && [session.data, copy.data].every((data, at) => data === state.agreed?.[at]))
    return warnings;
  const { removals } = copy;
  const ties = copy.writer.wasEditedByHand ? 'theirs' : 'ours';
  const isBehind = await pull(copy, session, { ties }).then(
    () => false,
    () => true,
  );
  const sent = session.data;
  await pull(session, copy, { archive: archiverFor(format), onWarning: (warning) => warnings.push(warning) });
  state.agreed = isBehind ? undefined : [sent, copy.data];
  if (copy.removals !== removals) await forgetUndo(copy);
  return warnings;
}

async function openCopy(session: Session, target: string): Promise<Session> {
  await removeTemporaries(target);
  if (await exists(sessionFile(target))) return Session.open(target);
  // What a first save had copied when it was cut off is known by its manifest, and is not copied again.
  const copy = Session.copyOf({ ...session.data, save_location: target }, target);
  copy.writer.hasFolder = true;
  await makeSubfolder(target, 'recordings');
  return copy;
}

function archiverFor(type: SaveFormat): PullOptions['archive'] {
  if (type === 'wav') return undefined;
  return { type, make: async (wav, path) => (await import('./archive.ts')).archiveAudio(wav, path, type) };
}

/** Replaces a saved folder's WAVs by archives. One that the user has changed stays, as does one whose archive's name is taken. */
export async function archiveTakes(
  session: Session,
  format: SaveFormat,
  { unarchived } = stateOf(session),
): Promise<string[]> {
  const archive = archiverFor(format);
  const { folder } = session.writer;
  for (const row of archive ? session.data.recordings : []) {
    const isDue =
      row.filename.endsWith('.wav') &&
      isOurs(row, session.data) &&
      !row[ELSEWHERE] &&
      !['recording', 'queued'].includes(row.status);
    if (!archive || !isDue || unarchived.get(idOf(row))?.startsWith(`${format}:`)) continue;
    const small = numbered(row, row.take, format);
    try {
      const make = (path: string) => archive.make(folder.pathOf(audioPath(row)), path);
      const isMade =
        (await folder.owns(audioPath(row), { of: idOf(row) })) &&
        (await folder.put(audioPath(small), { make }, { of: idOf(row), isNew: true })) === 'write';
      unarchived.set(idOf(row), `${format}:`);
      if (!isMade) continue;
      // While the row names it, it can be proved ours in a folder from before manifests.
      if (await folder.owns(audioPath(row), { of: idOf(row) })) await folder.adopt(audioPath(row), idOf(row));
      await session.updateTake(row.take, { filename: small.filename });
      await folder.remove(audioPath(row), { of: idOf(row) });
    } catch (error) {
      unarchived.set(idOf(row), `${format}:Saved as WAV instead of ${format}. ${messageOf(error)}`);
    }
  }
  await folder.manifest.flush().catch(() => {});
  const failure = [...unarchived.values()].find((note) => note.startsWith(`${format}:S`));
  return failure ? [failure.slice(format.length + 1)] : [];
}

/** The note, overruled corrections, and with `all` whatever the user keeps in the scratch folder. */
async function copyOtherFiles(session: Session, copy: Session, all: boolean): Promise<void> {
  const { folder, texts } = session.writer;
  const isNote = (path: string) => /^note(-\d+)?\.md$/.test(path);
  const listed = new Set(session.data.recordings.map(audioPath));
  const paths = all
    ? await filesUnder(session.dir)
    : [...(await namesIn(session.dir)).filter(isNote), ...texts.keptAside];
  for (const path of paths) {
    const name = path.replace(/.*\//, '');
    const isTakeText = path.startsWith('transcriptions/') && takeNumberOf(name) !== undefined;
    const isPrivate =
      [RECORDS, UNDO, '.prune-warning'].includes(path.replace(/\/.*/, '')) ||
      /^session\.json/.test(path) ||
      isDraft(name);
    if (
      isPrivate ||
      isTakeText ||
      listed.has(path) ||
      folder.manifest.ownAt(path).some(({ sha256 }) => !sha256)
    )
      continue;
    const isOwn = await folder.owns(path, { thorough: false });
    const found = await folder.look(path);
    const mark = isOwn && overruledMark(path);
    const row = mark && takesById(copy.data).get(folder.manifest.at(path).at(-1)?.of ?? '');
    if (!found?.stats.isFile() || (isOwn && !isNote(path) && !row)) continue;
    // The user's version of a file that Earshot writes there too, or one that a take could be taken for.
    const isReserved =
      !isOwn &&
      (/^transcript(-\d+)?\.md$/.test(path) || (path.startsWith('recordings/') && takeNumberOf(name)));
    const place = row ? overruledPath(row, mark) : isReserved ? path.replace(/\.\w+$/, '.edited$&') : path;
    // Another machine may have written a newer note since.
    if (
      copy.writer.folder.manifest
        .ownAt(place)
        .some(({ sha256, pending }) => sha256 === found.sha256 && !pending)
    )
      continue;
    await copy.writer.putBeside(
      place,
      { from: folder.pathOf(path), sha256: found.sha256 },
      { of: row ? idOf(row) : isOwn ? undefined : 'user' },
    );
  }
}
