import type { Session } from '../../session/store/session.ts';
import type { Take } from '../../session/types.ts';
import { type EarlierTake, OVERRUN_SECONDS } from '../speech.ts';

/** The transcribed takes of `session` that share audio with `take`. One still growing has no end yet. */
export async function overlappingTakes(
  session: Session,
  take: Take,
  keep: (other: Take) => boolean,
): Promise<EarlierTake[]> {
  const { timeline, samplerate } = take;
  const length = take.status === 'recording' ? Infinity : take.duration_seconds;
  const found: EarlierTake[] = [];
  for (const other of session.data.recordings) {
    if (!timeline || other.timeline?.id !== timeline.id || other.text === undefined || !keep(other)) continue;
    const offsetSeconds = (other.timeline.start - timeline.start) / samplerate;
    if (offsetSeconds >= length || offsetSeconds + other.duration_seconds + OVERRUN_SECONDS <= 0) continue;
    const transcript = await session.transcript(other.take).catch(() => undefined);
    if (transcript && offsetSeconds + other.duration_seconds + (transcript.overrun_seconds ?? 0) > 0)
      found.push({ offsetSeconds, durationSeconds: other.duration_seconds, transcript });
  }
  return found;
}
