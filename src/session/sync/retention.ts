// `sessions.keep_audio_days`: audio goes for good, and its text stays.
import type { Settings } from '../../config/schema.ts';
import { audioPath, idOf } from '../layout.ts';
import { foldersOf, openLibrary, sessionAt } from '../library/library.ts';
import { isOurs } from '../store/machine.ts';
import { Session } from '../store/session.ts';
import { ELSEWHERE, type Take } from '../types.ts';
import { logRemoval } from './removal-log.ts';

const DAY_MS = 86_400_000;

/** Audio with no text yet stays, as does another machine's, and audio that an output may still want. */
export function isAudioDue(
  row: Take,
  save_location: string | null,
  days: number,
  nowMs = Date.now(),
): boolean {
  const isSettled =
    row.status === 'done' &&
    Object.values(row.deliveries ?? {}).every(({ state }) => state !== 'due' && state !== 'sending');
  const endMs = Date.parse(row.timestamp) + row.duration_seconds * 1000;
  return (
    isSettled &&
    isOurs(row, { save_location }) &&
    !row.audio_removed &&
    !row[ELSEWHERE] &&
    (days === 0 || nowMs - endMs >= days * DAY_MS)
  );
}

/** A file that the user has changed stays. */
export async function removeOldAudio(session: Session, days: number, nowMs = Date.now()): Promise<void> {
  const due = session.data.recordings.filter((row) =>
    isAudioDue(row, session.data.save_location, days, nowMs),
  );
  if (due.length === 0) return;
  // The text must be on disk first.
  await session.flush();
  const removed = new Set<number>();
  for (const row of due)
    if (
      session.take(row.take) === row &&
      (await session.writer.folder.remove(audioPath(row), { of: idOf(row) }))
    )
      removed.add(row.take);
  if (removed.size === 0) return;
  await session.receive(
    session.data.recordings.flatMap((row) =>
      removed.has(row.take) ? session.changed(row, { audio_removed: true }) : [],
    ),
  );
  await logRemoval(
    `the audio of takes ${[...removed].join(', ')} of ${session.dir}, by sessions.keep_audio_days`,
  );
}

/** The same in every folder of the library. One that cannot be written is tried the next time. */
export async function applyRetention(settings: Settings): Promise<void> {
  const days = settings['sessions.keep_audio_days'];
  if (days === 'forever') return;
  for (const session of (await openLibrary(settings)).sessions) {
    for (const dir of session.state === 'omega-13' ? [] : foldersOf(session)) {
      if ((await sessionAt(dir))?.takes.some((row) => isAudioDue(row, session.saved_dir, days)))
        await Session.open(dir)
          .then((opened) => removeOldAudio(opened, days))
          .catch(() => {});
    }
  }
}
