import { backupStates } from '../backup/standing.ts';
import { type LibrarySession, openLibrary } from '../session/library/library.ts';
import { shortId } from '../session/library/resolve.ts';
import { formatDuration } from '../support/time.ts';
import { parseChoice } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { firstWords, liveSession, localTime, parseLimit, stateOf, summaryOf } from './library.ts';
import { settingsFor } from './settings.ts';
import { table } from './table.ts';

type Order = (a: LibrarySession, b: LibrarySession) => number;

/** The library comes newest first, which also settles every tie. */
const ORDERS = {
  date: () => 0,
  title: (a, b) => Number(!a.title) - Number(!b.title) || collator().compare(a.title ?? '', b.title ?? ''),
  length: (a, b) => b.duration_seconds - a.duration_seconds,
  takes: (a, b) => b.takes.length - a.takes.length,
} satisfies Record<string, Order>;

export async function run(call: Call<{ sort: string; reverse?: boolean; limit?: string }>): Promise<void> {
  const { sort, reverse, limit } = call.options;
  const order: Order = ORDERS[parseChoice(sort, ['date', 'title', 'length', 'takes'], '--sort')];
  const most = limit === undefined ? undefined : parseLimit(limit);
  const settings = await settingsFor(call);
  const [{ sessions: all, problems }, live, backupOf] = await Promise.all([
    openLibrary(settings),
    liveSession(),
    backupStates(settings),
  ]);
  problems.forEach(warn);
  const sorted = all.toSorted(order);
  const sessions = (reverse ? sorted.reverse() : sorted).slice(0, most);
  const rows = sessions.map((session) => [
    shortId(session.id),
    localTime(session.created_at),
    formatDuration(session.duration_seconds),
    String(session.takes.length),
    stateOf(session, live),
    ...(backupOf ? [{ current: 'yes', behind: 'behind', none: 'no' }[backupOf(session)]] : []),
    session.title ?? quoted(firstWords(session.takes.find(({ text }) => text)?.text)),
  ]);
  const text =
    rows.length > 0
      ? table(
          [['ID', 'DATE', 'LENGTH', 'TAKES', 'STATE', ...(backupOf ? ['BACKUP'] : []), 'TITLE'], ...rows],
          [2, 3],
        )
      : 'No sessions yet. Record with `earshot`, or bring some in with `earshot import`.';
  print(
    call,
    { sessions: sessions.map((session) => ({ ...summaryOf(session, live), backup: backupOf?.(session) })) },
    text,
  );
  for (const { problem } of sessions) if (problem) warn(problem);
}

const quoted = (words: string) => words && `"${words}"`;

let shared: Intl.Collator | undefined;
function collator(): Intl.Collator {
  shared ??= new Intl.Collator(undefined, { numeric: true });
  return shared;
}
