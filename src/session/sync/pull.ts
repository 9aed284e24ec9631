// Brings what one folder of a session has, and another lacks, into that other.
import { eachAtOnce } from '../../support/coalesce.ts';
import { exists, namesIn, sha256Of } from '../../support/files.ts';
import { audioFile, audioPath, idOf, numbered, takeNumberOf } from '../layout.ts';
import { deleteTake } from '../store/deletion.ts';
import { isDeletedBy, mergeTitles, mergeTombstones, reconcile, type Ties } from '../store/merge.ts';
import type { Session } from '../store/session.ts';
import { BULK_TAKES } from '../store/writer.ts';
import { ELSEWHERE, type Take } from '../types.ts';

export interface PullOptions {
  readonly ties?: Ties;
  /** Only these takes, and nothing else of the session. Takes that are being recorded count too, and no audio is copied. */
  readonly rowsOnly?: ReadonlySet<string>;
  /** Writes a smaller copy of a WAV at the path given, and says of what type. Undefined copies it as it is. */
  readonly archive?: { readonly type: string; make(wav: string, path: string): Promise<void> };
  onWarning?(message: string): void;
}

/** Audio goes first and the record last, so a take that is listed is whole. */
export async function pull(from: Session, to: Session, options: PullOptions = {}): Promise<void> {
  const { ties = 'ours', rowsOnly } = options;
  const { data } = from;
  for (const row of to.data.recordings) {
    // Before takes had ids, a deletion was known by its number.
    const isOldDeletion = !row.id && !data.tombstones && data.deleted_takes?.includes(row.take);
    if (isOldDeletion || isDeletedBy(row, data.tombstones?.[idOf(row)]))
      await deleteTake(to, row, data.tombstones?.[idOf(row)]);
  }
  const known = new Map(to.data.recordings.map((row) => [idOf(row), row]));
  const offered = data.recordings.filter((row) =>
    rowsOnly ? rowsOnly.has(idOf(row)) : row.status !== 'recording',
  );
  const isWanted = (row: Take) =>
    !isDeletedBy(row, to.data.tombstones?.[idOf(row)]) &&
    (row.id || to.data.tombstones || !to.data.deleted_takes?.includes(row.take));
  const fresh = offered.filter((row) => !known.has(idOf(row)) && isWanted(row));
  const added = new Map<Take, Take>();
  const numbers = fresh.length > 0 ? await freeNumbers(to) : undefined;
  const unflushed = fresh.length >= BULK_TAKES;
  await eachAtOnce(fresh, unflushed && !options.archive ? 16 : 1, async (row) => {
    added.set(
      row,
      rowsOnly ? row : await copyAudio(from, to, row, numbers as Numbers, { ...options, unflushed }),
    );
  });

  const texts = new Map<Take, Awaited<ReturnType<Session['transcript']>>>();
  const differs = (row: Take, own?: Take) =>
    row.text !== undefined &&
    (own?.text !== row.text || own.new_text !== row.new_text || own.text_at !== row.text_at);
  const candidates = offered.filter((row) => {
    const own = known.get(idOf(row));
    return own ? reconcile(own, row, ties).row !== own : added.has(row);
  });
  const flagged = new Set<string>();
  await eachAtOnce(candidates, 16, async (row) => {
    const own = known.get(idOf(row));
    if (differs(row, own)) texts.set(row, await from.transcript(row));
    // Before rows had revisions, only the take's own file said that it was corrected.
    if (own && !own.revision && (await to.transcript(own))?.edited) flagged.add(idOf(own));
  });

  // Nothing is awaited from here on, since `to` may change meanwhile.
  const now = new Map(to.data.recordings.map((row) => [idOf(row), row]));
  const rows = candidates.flatMap((offer) => {
    const [id, transcript] = [idOf(offer), texts.get(offer)];
    const own = now.get(id);
    const here = own ?? added.get(offer);
    if (!here || (!own && !isWanted(offer))) return [];
    const theirs = !offer.revision && transcript?.edited ? { ...offer, edited: true } : offer;
    const { row, overruled } = own
      ? reconcile(flagged.has(id) ? { ...own, edited: true } : own, theirs, ties)
      : { row: theirs, overruled: undefined };
    if (overruled) for (const { writer } of [from, to]) writer.overruled.set(id, overruled);
    if (transcript && transcript.text === row.text) to.writer.transcripts.set(id, transcript);
    if (own && row.edited && row.text !== own.text) to.removals++;
    const { take, filename, audio_removed } = here;
    return {
      ...row,
      ...(take !== row.take && { id }),
      take,
      filename,
      audio_removed,
      [ELSEWHERE]: own?.[ELSEWHERE],
    };
  });
  const head = {
    ...mergeTitles(to.data, data, ties),
    tombstones: mergeTombstones(to.data.tombstones, data.tombstones),
  };
  const isNews = head.title_revision !== to.data.title_revision || head.tombstones !== to.data.tombstones;
  await (rows.length > 0 || isNews ? to.receive(rows, head) : to.flush());
}

/** Gives the number wanted if no take has it, or else one that nothing has. */
type Numbers = (wanted?: Take) => number;

export async function freeNumbers(session: Session): Promise<Numbers> {
  const { folder } = session.writer;
  const texts = new Set((await namesIn(folder.pathOf('transcriptions'))).map(takeNumberOf));
  const given = new Set<number>();
  let used: { rows: readonly Take[]; numbers: Set<number> } | undefined;
  return (row) => {
    const { recordings, deleted_takes = [], tombstones } = session.data;
    if (used?.rows !== recordings)
      used = {
        rows: recordings,
        numbers: new Set(recordings.filter((one) => !one[ELSEWHERE]).map(({ take }) => take)),
      };
    const isReturning =
      row &&
      (tombstones?.[idOf(row)] || folder.manifest.at(audioPath(row)).some(({ of }) => of === idOf(row)));
    const isFree =
      row &&
      !given.has(row.take) &&
      !used.numbers.has(row.take) &&
      (isReturning || !(texts.has(row.take) || deleted_takes.includes(row.take)));
    let number = isFree ? row.take : session.nextTake();
    while (!isFree && (given.has(number) || texts.has(number))) number++;
    given.add(number);
    // A take that starts meanwhile must not get it.
    session.writer.highestFile = Math.max(session.writer.highestFile, number);
    return number;
  };
}

/** Gives the row with its name in `to`. A file that the user removed from `from` holds nothing up. */
export async function copyAudio(
  from: Session,
  to: Session,
  row: Take,
  numbers: Numbers,
  options: PullOptions & { unflushed?: boolean },
): Promise<Take> {
  const source = audioFile(from.dir, row);
  const { folder } = to.writer;
  const sha256 = row[ELSEWHERE]
    ? await sha256Of(source)
    : (await from.writer.folder.look(audioPath(row)))?.sha256;
  let { archive } = options;
  for (let number = numbers(row); ; number = numbers()) {
    const plain = numbered(row, number);
    if (!sha256) {
      if (await exists(audioFile(to.dir, plain))) continue;
      if (!row.audio_removed)
        options.onWarning?.(`Take ${row.take} has no audio any more, so only its text was copied.`);
      return plain;
    }
    const put = { of: idOf(row), isNew: true, unflushed: options.unflushed };
    const isOthers = (path: string) => folder.manifest.at(path).some(({ of }) => of !== put.of);
    const small = archive && row.filename.endsWith('.wav') && numbered(row, number, archive.type);
    if (isOthers(audioPath(plain)) || (small && isOthers(audioPath(small)))) continue;
    if (small && archive) {
      const { make } = archive;
      const verdict = await folder
        .put(audioPath(small), { make: (path) => make(source, path) }, put)
        .catch(() => {
          // It goes as a WAV. `archiveTakes` tries once more, and says why it fails.
          archive = undefined;
        });
      if (verdict === 'write') return small;
    }
    if (['write', 'adopt'].includes(await folder.put(audioPath(plain), { from: source, sha256 }, put)))
      return plain;
  }
}
