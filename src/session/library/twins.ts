import { existsSync } from 'node:fs';
import { audioFile, idOf } from '../layout.ts';
import { machineId } from '../store/machine.ts';
import { isDeletedBy, mergeTitles, reconcile } from '../store/merge.ts';
import { ELSEWHERE, type SessionData, type Take } from '../types.ts';
import { lengthOf } from './length.ts';
import type { LibrarySession } from './library.ts';

/** One row for a session's scratch, saved and spill folders. It counts as saved only while its copy is there. */
export function mergeTwins(found: readonly LibrarySession[]): LibrarySession[] {
  const copies = new Set(found.filter(({ dir, saved_dir }) => dir === saved_dir));
  const byDir = new Map([...copies].map((copy) => [copy.dir, copy]));
  const byId = new Map([...copies].map((copy) => [copy.id, copy]));
  const unsaved = new Map<string, LibrarySession>();
  for (const session of found.filter((one) => !copies.has(one))) {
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
    return { ...withTwin(session, twin), saved_dir: twin.dir, state: 'saved' };
  });
  return [...merged, ...copies];
}

/** The session as it will be once the two folders have been synced. */
function withTwin(session: LibrarySession, twin: LibrarySession): LibrarySession {
  const others = new Map(twin.takes.map((row) => [idOf(row), row]));
  const takes = session.takes.flatMap((own): Take | [] => {
    const other = others.get(idOf(own));
    others.delete(idOf(own));
    if (!other) return isDeletedBy(own, twin.versions?.tombstones?.[idOf(own)]) ? [] : own;
    const { row } = reconcile(own, other, 'ours');
    // A take that had to go elsewhere, or another machine's, may have left its row here before its audio.
    const isThere = (dir: string, one: Take) => existsSync(audioFile(dir, one));
    if (
      (own.status === 'recording' || (own.machine && own.machine !== machineId())) &&
      !isThere(session.dir, own) &&
      isThere(twin.dir, other)
    )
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
