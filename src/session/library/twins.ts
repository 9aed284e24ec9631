import { existsSync } from 'node:fs';
import { audioFile, idOf } from '../layout.ts';
import { machineId } from '../store/machine.ts';
import { isDeletedBy, mergeTitles, reconcile } from '../store/merge.ts';
import { ELSEWHERE, type SessionData, type Take } from '../types.ts';
import { lengthOf } from './length.ts';
import type { LibrarySession } from './library.ts';

/** One row for a session's scratch, saved and spill folders. It counts as saved only while its copy is there. */
export function mergeTwins(found: readonly LibrarySession[]): LibrarySession[] {
  const copies = new Set(joinParts(found.filter(({ dir, saved_dir }) => dir === saved_dir)));
  const byDir = new Map(
    [...copies].flatMap((copy) => [copy.dir, ...(copy.parts ?? [])].map((dir) => [dir, copy])),
  );
  const byId = new Map([...copies].map((copy) => [copy.id, copy]));
  const unsaved = new Map<string, LibrarySession>();
  for (const session of found.filter(({ dir, saved_dir }) => dir !== saved_dir)) {
    const key = session.state === 'scratch' ? session.id : session.dir;
    const first = unsaved.get(key);
    unsaved.set(key, first ? withTwin(first, session) : session);
  }
  const merged = [...unsaved.values()].map((session): LibrarySession => {
    const recorded = byDir.get(session.saved_dir ?? '');
    const twin = recorded?.id === session.id ? recorded : byId.get(session.id);
    if (!twin || !copies.delete(twin)) return { ...session, saved_dir: null };
    // A scratch folder that was damaged or cleaned out must not hide a whole copy.
    if (
      session.state !== 'scratch' ||
      (session.takes.length === 0 && twin.takes.length > 0 && !session.versions?.tombstones)
    )
      return twin;
    if (!session.versions || session.dir.includes('.earshot-spill-')) return withTwin(twin, session);
    return { ...withTwin(session, twin), saved_dir: twin.dir, parts: twin.parts, state: 'saved' };
  });
  return [...merged, ...copies];
}

/**
 * When one machine renames a folder that another writes to, a sync tool leaves both folders, each with part of the
 * audio. A copy that the user made is whole, and stays a row of its own.
 */
function joinParts(copies: readonly LibrarySession[]): LibrarySession[] {
  const byId = new Map<string, LibrarySession[]>();
  for (const copy of copies) byId.set(copy.id, [...(byId.get(copy.id) ?? []), copy]);
  return [...byId.values()].flatMap((group) => {
    if (group.length === 1 || group.some(({ state }) => state !== 'saved')) return group;
    const held = group.map((copy) => new Set(copy.takes.filter((row) => hasAudio(copy, row)).map(idOf)));
    const isSplit = group.some(({ takes }, at) =>
      takes.some(
        (row) => !row.audio_removed && !held[at]?.has(idOf(row)) && held.some((ids) => ids.has(idOf(row))),
      ),
    );
    if (!isSplit) return group;
    const size = (copy: LibrarySession) => held[group.indexOf(copy)]?.size ?? 0;
    return group
      .toSorted((a, b) => size(b) - size(a) || (a.dir < b.dir ? -1 : 1))
      .reduce((whole, part) => {
        const versions = { title_revision: part.versions?.title_revision };
        return { ...withTwin(whole, { ...part, versions }), parts: [...(whole.parts ?? []), part.dir] };
      });
  });
}

const hasAudio = ({ dir }: LibrarySession, row: Take) => existsSync(audioFile(dir, row));

/** The session as it will be once the two folders have been synced. */
function withTwin(session: LibrarySession, twin: LibrarySession): LibrarySession {
  const others = new Map(twin.takes.map((row) => [idOf(row), row]));
  const takes = session.takes.flatMap((own): Take | [] => {
    const other = others.get(idOf(own));
    others.delete(idOf(own));
    if (!other) return isDeletedBy(own, twin.versions?.tombstones?.[idOf(own)]) ? [] : own;
    const { row } = reconcile(own, other, 'ours');
    // Only a take that was recorded into this very folder is sure to have its audio there.
    const isSure =
      session.state === 'scratch' &&
      own.status !== 'recording' &&
      (own.machine ?? machineId()) === machineId();
    if (!isSure && !hasAudio(session, own) && hasAudio(twin, other))
      return { ...row, take: own.take, filename: other.filename, [ELSEWHERE]: other[ELSEWHERE] ?? twin.dir };
    return row.text === own.text && row.status === own.status
      ? own
      : { ...row, take: own.take, filename: own.filename, [ELSEWHERE]: own[ELSEWHERE] };
  });
  for (const row of others.values()) {
    if (isDeletedBy(row, session.versions?.tombstones?.[idOf(row)])) continue;
    const take = takes.some((other) => other.take === row.take)
      ? takes.reduce((most, other) => Math.max(most, other.take), 0) + 1
      : row.take;
    takes.push({ [ELSEWHERE]: twin.dir, ...row, id: idOf(row), take });
  }
  const headOf = ({ title, versions }: LibrarySession) => ({ title, ...versions }) as SessionData;
  const { title } = mergeTitles(headOf(session), headOf(twin), 'ours');
  return {
    ...session,
    title,
    takes: takes.sort((a, b) => a.take - b.take),
    duration_seconds: lengthOf(takes),
  };
}
