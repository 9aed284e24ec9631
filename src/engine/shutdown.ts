import { setTimeout as sleep } from 'node:timers/promises';
import type { Parts } from './parts.ts';
import { endLiveWork } from './sessions/leave.ts';

/** Takes that are still queued after this are transcribed at the next start. */
const TEXT_GRACE_MS = 4000;
const DELIVERY_GRACE_MS = 3000;

/** Ends the parts in order: the microphone first, then whatever it takes to lose nothing. */
export async function shutDown(parts: Parts, discard: boolean): Promise<void> {
  const { core, settings, capture, recorder, texts, deliveries } = parts;
  settings.close();
  parts.housekeeping.close();
  parts.pause.close();
  parts.backup.close();
  endLiveWork(parts, discard);
  capture.close();
  await Promise.all([parts.player.stop(), recorder.settled()]);
  // The disk may have room by now.
  await within(2000, () => recorder.unfinished.length === 0);
  for (const { number, file } of recorder.unfinished) {
    file.abandon();
    core.notices.say('error', `The end of take ${number} is lost: no disk would take it.`);
  }
  await within(2000, () => recorder.unfinished.length === 0);

  const { queue } = texts;
  await within(TEXT_GRACE_MS, () => queue.waiting === 0 || !queue.providers.usable());
  queue.close();
  await texts.stored();
  await Promise.race([deliveries.idle(), sleep(DELIVERY_GRACE_MS)]);
  // A correction that is found only now must still reach the note.
  await parts.sessions.catchUp();
  await Promise.all([parts.speech.close(), parts.notes.close(), parts.adoption.stop()]);
  await parts.sessions.close();
}

async function within(ms: number, done: () => boolean): Promise<void> {
  for (const deadline = performance.now() + ms; !done() && performance.now() < deadline; ) await sleep(20);
}
