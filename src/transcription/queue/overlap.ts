import type { Session } from '../../session/store/session.ts';
import type { Take, Transcript } from '../../session/types.ts';
import { wordsOfSegment } from '../../session/words.ts';
import { merge } from '../pipeline/joining/merge.ts';
import { edgesOf, overlapsOf, unbounded } from '../pipeline/joining/overlap.ts';
import { interleave, textOf } from '../pipeline/joining/turns.ts';
import { type EarlierTake, OVERRUN_SECONDS } from '../speech.ts';

export interface Holder extends EarlierTake {
  readonly take: Take;
}

/** The transcribed takes of `session` that share audio with `take`. One still growing has no end yet. */
export async function overlappingTakes(
  session: Session,
  take: Take,
  keep: (other: Take) => boolean,
): Promise<Holder[]> {
  const { timeline, samplerate } = take;
  const length = take.status === 'recording' ? Infinity : take.duration_seconds;
  const found: Holder[] = [];
  for (const other of session.data.recordings) {
    if (!timeline || other.timeline?.id !== timeline.id || other.text === undefined || !keep(other)) continue;
    const offsetSeconds = (other.timeline.start - timeline.start) / samplerate;
    if (offsetSeconds >= length || offsetSeconds + other.duration_seconds + OVERRUN_SECONDS <= 0) continue;
    const transcript = await session.transcript(other.take).catch(() => undefined);
    if (transcript && offsetSeconds + other.duration_seconds + (transcript.overrun_seconds ?? 0) > 0)
      found.push({
        take: other,
        offsetSeconds,
        durationSeconds: other.duration_seconds,
        transcript,
        kind: other.kind,
        speakers: other.speakers,
      });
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
    const new_text = await ownWords(session, row, transcript);
    if (new_text.length <= transcript.new_text.length) continue;
    before.set(row.take, transcript);
    await session
      .setTranscript(row.take, { ...transcript, new_text }, { status: row.status })
      .catch(() => {});
  }
  return before;
}

/** The words of a take's transcript that none of `holders` has. */
export function wordsOutside(take: Take, transcript: Transcript, holders: readonly EarlierTake[]): string {
  if (holders.length === 0) return transcript.text;
  const said = [...new Set(transcript.segments.map(({ speaker }) => speaker))].map((speaker) => {
    const words = transcript.segments.filter((one) => one.speaker === speaker).flatMap(wordsOfSegment);
    const overlaps = overlapsOf(holders, take, speaker).map((one) => unbounded(one, take.duration_seconds));
    return { speaker, words: merge(words, overlaps, edgesOf(overlaps)).added };
  });
  return textOf(interleave(said));
}

/** Takes that lie inside a recording had their text before it. The session now reads those words in the recording. */
export async function cedeWords(session: Session, inner: readonly Take[]): Promise<void> {
  for (const { take } of inner) {
    const transcript = await session.transcript(take).catch(() => undefined);
    const new_text = transcript && (await ownWords(session, session.take(take), transcript));
    const row = session.take(take);
    if (!row || row.edited || row.text !== transcript?.text || new_text === undefined) continue;
    const kept = { status: row.status, text_at: row.text_at, output_text: row.output_text ?? row.new_text };
    await session.setTranscript(take, { ...(transcript as Transcript), new_text }, kept).catch(() => {});
  }
}

async function ownWords(session: Session, row: Take | undefined, transcript: Transcript): Promise<string> {
  if (!row) return '';
  return wordsOutside(
    row,
    transcript,
    await overlappingTakes(session, row, (other) => other.take < row.take),
  );
}
