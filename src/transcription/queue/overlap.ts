import type { Session } from '../../session/store/session.ts';
import type { Take, Transcript } from '../../session/types.ts';
import { middleOf, segmentsOf, wordsOfSegment } from '../../session/words.ts';
import { textOf } from '../pipeline/joining/turns.ts';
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

/** After a deletion, the takes that had left words to that take claim them. Gives their transcripts as they were. */
export async function reclaimWords(session: Session, deleted: Take): Promise<Map<number, Transcript>> {
  const before = new Map<number, Transcript>();
  const sharing = session.data.recordings.filter(
    (row) => row.timeline && row.timeline.id === deleted.timeline?.id && row.text !== row.new_text,
  );
  for (const row of sharing) {
    const from = ((deleted.timeline?.start ?? 0) - (row.timeline?.start ?? 0)) / row.samplerate;
    const transcript =
      from < row.duration_seconds && from + deleted.duration_seconds > 0 && (await session.transcript(row));
    if (!transcript) continue;
    const holders = await overlappingTakes(session, row, (other) => other.take < row.take);
    const isHeld = (at: number) =>
      holders.some(
        ({ offsetSeconds, durationSeconds }) => at >= offsetSeconds && at < offsetSeconds + durationSeconds,
      );
    const own = transcript.segments.flatMap((segment) =>
      segmentsOf(wordsOfSegment(segment).filter((word) => !isHeld(middleOf(word)))).map((part) => ({
        ...part,
        speaker: segment.speaker,
      })),
    );
    const new_text = holders.length === 0 ? transcript.text : textOf(own);
    if (new_text.length <= transcript.new_text.length) continue;
    before.set(row.take, transcript);
    await session
      .setTranscript(row.take, { ...transcript, new_text }, { status: row.status })
      .catch(() => {});
  }
  return before;
}
