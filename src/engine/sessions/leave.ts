import type { Parts } from '../parts.ts';

/** Ends the work on the live session, at once. With `discard` its take in progress and its queued work are dropped. */
export function endLiveWork({ recorder, texts, notes, sessions }: Parts, discard: boolean): void {
  const session = sessions.live;
  if (!discard || session.isSavedFolder) return void recorder.stopAll();
  session.isDiscarded = true;
  for (const take of recorder.growing) recorder.drop(take, 'its session was discarded');
  texts.queue.remove((entry) => entry.session === session);
  notes.forget(session);
}
