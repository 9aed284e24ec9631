// Brings what one folder of a session has, and another lacks, into that other.

import { eachAtOnce } from '../../support/coalesce.ts';
import { idOf, takesById, takeWith } from '../layout.ts';
import { deleteTake } from '../store/deletion.ts';
import { BULK_FILES } from '../store/folder.ts';
import { isDeletedBy, mergeTitles, mergeTombstones, reconcile, revised, type Ties } from '../store/merge.ts';
import type { Session } from '../store/session.ts';
import { ELSEWHERE, type Take } from '../types.ts';
import { audioHash, awaitingAudio, type CopyOptions, copyAudio, freeNumbers } from './copy-audio.ts';

export interface PullOptions {
  readonly ties?: Ties;
  /** What was deleted in `from` stays in `to`. */
  readonly onlyAdds?: boolean;
  /** Only these takes, and nothing else of the session. Takes that are being recorded count too, and no audio is copied. */
  readonly rowsOnly?: ReadonlySet<string>;
  readonly archive?: CopyOptions['archive'];
  onWarning?(message: string): void;
}

/** Audio goes first and the record last, so a take that is listed is whole. */
export async function pull(from: Session, to: Session, options: PullOptions = {}): Promise<void> {
  const { ties = 'ours', rowsOnly } = options;
  const { dir } = from;
  const data = options.onlyAdds
    ? { ...from.data, tombstones: undefined, deleted_takes: undefined }
    : from.data;
  for (const row of data.tombstones || data.deleted_takes ? to.data.recordings : []) {
    // Before takes had ids, a deletion was known by its number.
    const isOldDeletion = !row.id && !data.tombstones && data.deleted_takes?.includes(row.take);
    if (isOldDeletion || isDeletedBy(row, data.tombstones?.[idOf(row)]))
      await deleteTake(to, row, data.tombstones?.[idOf(row)]);
  }
  const known = takesById(to.data);
  const offered = data.recordings.filter((row) =>
    rowsOnly ? rowsOnly.has(idOf(row)) : row.status !== 'recording',
  );
  const isWanted = (row: Take) =>
    !isDeletedBy(row, to.data.tombstones?.[idOf(row)]) &&
    (row.id || to.data.tombstones || !to.data.deleted_takes?.includes(row.take));
  const fresh: Take[] = [];
  const newer = new Set<Take>();
  for (const row of offered) {
    const own = known.get(idOf(row));
    if (own && reconcile(own, row, ties).row !== own) newer.add(row);
    else if (!own && isWanted(row)) fresh.push(row);
  }
  const added = rowsOnly
    ? new Map(fresh.map((row) => [row, row]))
    : await pullAudio(from, to, offered, fresh, options);

  const texts = new Map<Take, Awaited<ReturnType<Session['transcript']>>>();
  const differs = (row: Take, own?: Take) =>
    row.text !== undefined &&
    (own?.text !== row.text || own.new_text !== row.new_text || own.text_at !== row.text_at);
  const candidates = [...new Set([...added.keys(), ...newer])].sort((a, b) => a.take - b.take);
  const flagged = new Set<string>();
  await eachAtOnce(candidates, 64, async (row) => {
    const own = known.get(idOf(row));
    if (differs(row, own)) texts.set(row, await from.transcript(row));
    // Before rows had revisions, only the take's own file said that it was corrected.
    if (own && !own.revision && (await to.transcript(own))?.edited) flagged.add(idOf(own));
  });

  // Texts that were read from a folder while it moved have no times.
  if (texts.size > 0 && (await from.writer.hasLeft(dir))) throw new Error('it has moved');

  // Nothing is awaited from here on, since `to` may change meanwhile.
  const now = takesById(to.data);
  const rows = candidates.flatMap((offer) => {
    const [id, transcript] = [idOf(offer), texts.get(offer)];
    const own = now.get(id);
    const here = added.get(offer) ?? own;
    if (!here || (!own && !isWanted(offer))) return [];
    const theirs = !offer.revision && transcript?.edited ? { ...offer, edited: true } : offer;
    const { row, overruled } = own
      ? reconcile(flagged.has(id) ? { ...own, edited: true } : own, theirs, ties)
      : { row: theirs, overruled: undefined };
    if (overruled) for (const { writer } of [from, to]) writer.texts.keepAside(id, overruled);
    if (transcript && transcript.text === row.text) to.writer.texts.unwritten.set(id, transcript);
    if (own && row.edited && row.text !== own.text) to.removals++;
    const { take, filename } = here;
    const isRenamed = own && own.filename !== filename;
    return takeWith(row, {
      ...(take !== row.take && { id }),
      ...(isRenamed && { revision: revised(row.revision, 'number') }),
      take,
      filename,
      audio_removed: (own ?? here).audio_removed,
      [ELSEWHERE]: own?.[ELSEWHERE],
    });
  });
  const head = {
    ...mergeTitles(to.data, data, ties),
    tombstones: mergeTombstones(to.data.tombstones, data.tombstones),
  };
  const isNews = head.title_revision !== to.data.title_revision || head.tombstones !== to.data.tombstones;
  await (rows.length > 0 || isNews ? to.receive(rows, head) : to.flush());
}

/** Copies the audio of the `fresh` takes, and of any whose row came without it. Gives each with its name in `to`. */
async function pullAudio(
  from: Session,
  to: Session,
  offered: readonly Take[],
  fresh: readonly Take[],
  { archive, onWarning }: PullOptions,
): Promise<Map<Take, Take>> {
  const awaiting = new Set((await awaitingAudio(to)).map(idOf));
  const late = new Set(awaiting.size > 0 ? offered.filter((row) => awaiting.has(idOf(row))) : []);
  const added = new Map<Take, Take>();
  if (fresh.length + late.size === 0) return added;
  const numbers = await freeNumbers(to);
  const unflushed = fresh.length >= BULK_FILES;
  await eachAtOnce([...fresh, ...late], unflushed && !archive ? 64 : 1, async (row) => {
    const sha256 = await audioHash(from, row);
    if (!sha256 && late.has(row)) return;
    if (!sha256 && !row.audio_removed)
      onWarning?.(`Take ${row.take} has no audio any more, so only its text was copied.`);
    added.set(row, await copyAudio(from, to, row, sha256, numbers, { archive, unflushed }));
  });
  if (unflushed) await to.writer.folder.flushAll();
  return added;
}
