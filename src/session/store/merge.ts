// How two versions of a session become one, whatever the order in which they meet. All of it is pure.
import { idOf, newTexts, numbered } from '../layout.ts';
import { ELSEWHERE, type Revision, type SessionData, type Take, type TakeStatus } from '../types.ts';

/** Which side wins where the revisions are equal and the content is not. `theirs` is a file edited by hand. */
export type Ties = 'ours' | 'theirs';

export interface Reconciled {
  readonly row: Take;
  /** A text of the user's that lost to another, and must be kept beside it. */
  readonly overruled?: string;
}

const PROGRESS: readonly TakeStatus[] = ['recording', 'recorded', 'queued', 'failed', 'done'];

export function revised(revision: Revision | undefined, writer: string): Revision {
  return { ...revision, [writer]: (revision?.[writer] ?? 0) + 1 };
}

/** Whether `a` has seen every change that `b` has. */
export function covers(a: Revision | undefined, b: Revision | undefined): boolean {
  return a === b || !b || Object.entries(b).every(([writer, count]) => count <= (a?.[writer] ?? 0));
}

export function joined(a: Revision | undefined, b: Revision | undefined): Revision {
  return Object.fromEntries(
    Object.keys({ ...a, ...b })
      .sort()
      .map((key) => [key, Math.max(a?.[key] ?? 0, b?.[key] ?? 0)]),
  );
}

/** In a tombstone: the take was cut off and no audio was found. It may yet turn up in another place. */
export const UNFOUND = 'unfound';

/** A deletion yields only to an undo, or to a correction that it had not seen. */
export function isDeletedBy(row: Take, tombstone: Revision | undefined): boolean {
  if (!tombstone) return false;
  const hasTurnedUp = UNFOUND in tombstone && row.status !== 'recording';
  return covers(tombstone, row.revision) || !(row.edited || hasTurnedUp || covers(row.revision, tombstone));
}

/** The version of a take to keep. It is `ours` itself when nothing changes. */
export function reconcile(ours: Take, theirs: Take, ties: Ties): Reconciled {
  const [ahead, behind] = [covers(ours.revision, theirs.revision), covers(theirs.revision, ours.revision)];
  if (ahead !== behind) return { row: ahead ? ours : theirs };
  if (
    ahead &&
    ours.text === theirs.text &&
    ours.new_text === theirs.new_text &&
    ours.status === theirs.status
  )
    return { row: ours };
  const rank = (row: Take) => [
    Number(Boolean(row.edited)),
    Number(row.text !== undefined),
    Date.parse(row.text_at ?? '') || 0,
    PROGRESS.indexOf(row.status),
  ];
  const order = rank(ours)
    .map((value, at) => value - (rank(theirs)[at] as number))
    .find(Boolean);
  const oursWins =
    ahead && ties === 'theirs'
      ? false
      : order
        ? order > 0
        : ahead || JSON.stringify(ours.revision) > JSON.stringify(theirs.revision);
  const [winner, loser] = oursWins ? [ours, theirs] : [theirs, ours];
  const revision = joined(ours.revision, theirs.revision);
  const mayBeTheUsers = ahead ? ties === 'ours' : loser.edited;
  return {
    row: { ...winner, ...deliveriesOf(winner, loser), revision: ahead ? revised(revision, 'tie') : revision },
    overruled: (mayBeTheUsers && loser.text !== winner.text && loser.text) || undefined,
  };
}

/** What either side has sent is not sent again. */
function deliveriesOf(winner: Take, loser: Take): Pick<Take, 'deliveries'> {
  const sent = Object.entries(loser.deliveries ?? {}).filter(([, { state }]) => state === 'sent');
  return sent.length > 0 ? { deliveries: { ...winner.deliveries, ...Object.fromEntries(sent) } } : {};
}

export function mergeTitles(
  ours: SessionData,
  theirs: Partial<SessionData>,
  ties: Ties,
): Pick<SessionData, 'title' | 'title_revision'> {
  const { title, title_revision } = ours;
  const [ahead, behind] = [
    covers(title_revision, theirs.title_revision),
    covers(theirs.title_revision, title_revision),
  ];
  if (theirs.title === undefined || (ahead && (!behind || title === theirs.title)))
    return { title, title_revision };
  const revision = joined(title_revision, theirs.title_revision);
  const isTheirs = ahead ? ties === 'theirs' : behind || (theirs.title ?? '') > (title ?? '');
  return {
    title: isTheirs ? theirs.title : title,
    title_revision: ahead ? revised(revision, 'tie') : revision,
  };
}

export function mergeTombstones(
  ours: SessionData['tombstones'],
  theirs: SessionData['tombstones'],
): SessionData['tombstones'] {
  const news = Object.entries(theirs ?? {}).filter(
    ([id, revision]) => !ours?.[id] || !covers(ours[id], revision),
  );
  return news.length === 0
    ? ours
    : { ...ours, ...Object.fromEntries(news.map(([id, revision]) => [id, joined(ours?.[id], revision)])) };
}

interface MergeOptions {
  readonly ties: Ties;
  /** A take whose number this process is using. */
  isBusy?(row: Take): boolean;
}

/** Two versions of one folder's record. Where two takes have one number, the later gets the next that is free. */
export function mergeRecords(
  ours: SessionData,
  theirs: Partial<SessionData>,
  { ties, isBusy }: MergeOptions,
) {
  const tombstones = mergeTombstones(ours.tombstones, theirs.tombstones);
  const rows = new Map(ours.recordings.map((row) => [idOf(row), row]));
  const overruled = new Map<string, string>();
  for (const other of theirs.recordings ?? []) {
    const own = rows.get(idOf(other));
    const { row, overruled: text } = own ? reconcile(own, other, ties) : ({ row: other } as Reconciled);
    const isKeptHere = own && row !== own && (isBusy?.(own) || own[ELSEWHERE]);
    rows.set(
      idOf(other),
      isKeptHere ? { ...row, take: own.take, filename: own.filename, [ELSEWHERE]: own[ELSEWHERE] } : row,
    );
    if (text) overruled.set(idOf(other), text);
  }
  const living = [...rows.values()].filter((row) => !isDeletedBy(row, tombstones?.[idOf(row)]));
  const taken = new Set(living.map(({ take }) => take));
  const deleted = [...new Set([...(ours.deleted_takes ?? []), ...(theirs.deleted_takes ?? [])])].filter(
    (take) => !taken.has(take),
  );
  let highest = [...taken, ...deleted].reduce((most, take) => Math.max(most, take), 0);
  const claim = (row: Take) => (isBusy?.(row) ? 0 : row[ELSEWHERE] ? 3 : row.status === 'recording' ? 1 : 2);
  const recordings = living
    .sort(
      (a, b) =>
        a.take - b.take ||
        claim(a) - claim(b) ||
        Date.parse(a.timestamp) - Date.parse(b.timestamp) ||
        (idOf(a) < idOf(b) ? -1 : 1),
    )
    .map((row, at) => {
      if (living[at - 1]?.take !== row.take) return row;
      const moved = { ...numbered(row, ++highest), revision: revised(row.revision, 'number') };
      return row[ELSEWHERE] ? { ...moved, filename: row.filename } : moved;
    })
    .sort((a, b) => a.take - b.take);
  const data: SessionData = {
    ...ours,
    ...mergeTitles(ours, theirs, ties),
    recordings,
    transcriptions: newTexts(recordings),
    ...(deleted.length > 0 || ours.deleted_takes ? { deleted_takes: deleted } : {}),
    ...(tombstones && { tombstones }),
  };
  return { data, overruled };
}
