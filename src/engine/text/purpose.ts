// What a take is for decides where its text goes.
import { idOf } from '../../session/layout.ts';
import type { Take } from '../../session/types.ts';
import { joinTexts } from '../../session/words.ts';

/** Whether a take belongs to a meeting, or to a recording that the user has dictated beside. Its text is not typed unasked. */
export function isOfMeeting(take: Take, rows: readonly Take[]): boolean {
  if (take.kind === 'dictation') return false;
  if (take.speakers) return true;
  const within = (outer: Take, inner: Take) => {
    if (!outer.timeline || outer.timeline.id !== inner.timeline?.id || outer.take >= inner.take) return false;
    const trigger =
      (inner.timeline.start - outer.timeline.start) / outer.samplerate + (inner.preroll_seconds ?? 0);
    return outer.kind === 'manual' && (outer.status === 'recording' || trigger < outer.duration_seconds);
  };
  if (take.kind === 'grab') return rows.some((row) => within(row, take));
  return piecesOf(take, rows).some((piece) =>
    rows.some((row) => row.kind === 'dictation' && within(piece, row)),
  );
}

/** The takes into which one recording was split, up to this one. */
export function piecesOf(take: Take, rows: readonly Take[]): Take[] {
  const before = take.continues && rows.find((row) => idOf(row) === take.continues && row.take < take.take);
  return before ? [...piecesOf(before, rows), take] : [take];
}

/** The whole text of those takes. With `filtered`, as it is delivered. */
export function textOfPieces(pieces: readonly Take[], { filtered }: { filtered: boolean }): string {
  const texts = pieces.map((take, at) => {
    const { text = '', new_text = text, output_text = new_text, filtered_text } = take;
    const whole = at === 0 ? text : take.kind === 'dictation' ? output_text : new_text;
    if (!filtered || filtered_text === undefined) return whole;
    return (
      (whole.endsWith(output_text) ? whole.slice(0, whole.length - output_text.length) : '') + filtered_text
    );
  });
  return pieces.some(({ speakers }) => speakers) ? texts.filter(Boolean).join('\n') : joinTexts(texts);
}
