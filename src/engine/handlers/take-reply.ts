import type { Take } from '../../session/types.ts';
import { shifted } from '../../session/words.ts';
import { EarshotError } from '../../support/errors.ts';
import type { Parts } from '../parts.ts';
import type { TakeReply } from '../protocol.ts';
import type { OpenTake } from '../recording/open-take.ts';
import type { Ended } from '../recording/recorder.ts';
import { textOfPieces } from '../text/purpose.ts';

/** The reply to a command that ended a take: once its file is whole, or with `wait` once it has text. */
export async function replyWhenKept(
  parts: Parts,
  ended: Ended | undefined,
  wait = false,
): Promise<TakeReply> {
  const { recorder } = parts;
  if (ended) await Promise.race([ended.done, ended.take.stuck()]);
  const pieces: OpenTake[] = [];
  for (let piece = ended?.take; piece; piece = piece.plan.continues) if (rowOf(piece)) pieces.unshift(piece);
  const last = pieces.at(-1);
  if (!last) return { state: recorder.state, take: null };
  const { number, file } = last;
  if (last.isStuck) {
    throw new EarshotError(
      `Take ${number} cannot be written to ${file.path} yet. It is held in memory: make room on that disk.`,
    );
  }
  const text = wait && (await textOf(parts, pieces));
  const takes = pieces.length > 1 && { takes: pieces.map((piece) => piece.number) };
  return { state: recorder.state, take: number, audio: file.path, ...takes, ...text };
}

const rowOf = ({ plan, number }: OpenTake) => plan.session.take(number);

/** What lies between a start and a stop is one text, in however many takes. */
async function textOf({ texts }: Parts, pieces: readonly OpenTake[]): Promise<Partial<TakeReply>> {
  const results = await Promise.all(
    pieces.map(({ entry, plan, number }) => texts.queue.textOf(entry ?? texts.request(plan.session, number))),
  );
  const rows = pieces.flatMap((piece) => rowOf(piece) ?? []);
  const isFiltered = rows.some(({ filtered_text }) => filtered_text !== undefined);
  const filtered = isFiltered && { filtered_text: textOfPieces(rows, { filtered: true }) };
  if (results.length === 1) return { ...results[0], ...filtered };
  const before = (at: number) => rows.slice(0, at).reduce((sum, row) => sum + row.duration_seconds, 0);
  const unclear = rows.flatMap((row, at) => (row.unclear ?? []).map((span) => shifted(span, before(at))));
  const added = rows.map((row, at): Take => {
    const { new_text } = results[at] ?? {};
    return { ...row, text: new_text, new_text, output_text: new_text };
  });
  return {
    text: textOfPieces(rows, { filtered: false }),
    new_text: textOfPieces(added, { filtered: false }),
    ...(unclear.length > 0 && { unclear }),
    ...filtered,
  };
}
