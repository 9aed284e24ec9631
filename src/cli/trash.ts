import { fold } from '../session/library/fold.ts';
import { shortId } from '../session/library/resolve.ts';
import { emptyTrash, listTrash, restoreSession, type Trashed, togetherWith } from '../session/sync/trash.ts';
import { EarshotError } from '../support/errors.ts';
import { count } from '../support/text.ts';
import { parseChoice } from './arguments.ts';
import { type Call, print } from './command.ts';
import { localTime } from './library.ts';
import { settingsFor } from './settings.ts';
import { table } from './table.ts';

export async function run(call: Call): Promise<void> {
  const action = parseChoice(call.args[0] ?? 'list', ['list', 'restore', 'empty'], 'trash');
  const settings = await settingsFor(call);
  const all = await listTrash(settings);
  const typed = call.args[1];
  if (action === 'restore') {
    const restored: string[] = [];
    for (const one of togetherWith(named(all, typed ?? 'last'), all))
      restored.push(await restoreSession(one));
    return print(call, { restored }, restored.map((dir) => `Restored ${dir}`).join('\n'));
  }
  if (action === 'empty') {
    const only = typed === undefined ? undefined : named(all, typed).id;
    const removed = await emptyTrash(settings, ({ id }) => only === undefined || id === only);
    return print(
      call,
      { removed },
      `Removed ${count(new Set(removed.map(({ id }) => id)).size, 'session')} for good.`,
    );
  }
  const rows = all
    .filter((one) => togetherWith(one, all)[0] === one)
    .map(({ id, created_at, takes, reason, deleted_at, title }) => [
      shortId(id),
      localTime(created_at),
      String(takes),
      `${reason} ${localTime(deleted_at)}`,
      title ?? '',
    ]);
  print(
    call,
    { sessions: all },
    rows.length > 0
      ? table([['ID', 'DATE', 'TAKES', 'SINCE', 'TITLE'], ...rows], [2])
      : 'The trash is empty.',
  );
}

function named(all: readonly Trashed[], typed: string): Trashed {
  const wanted = fold(typed.trim());
  const fits =
    wanted === 'last'
      ? all.slice(0, 1)
      : all.filter(({ id, title, from }) =>
          [id, title ?? '', from].some((name) => fold(name).includes(wanted)),
        );
  const { size } = new Set(fits.map(({ id }) => id));
  if (size === 1) return fits[0] as Trashed;
  throw new EarshotError(
    `"${typed}" fits ${count(size, 'session')} in the trash. \`earshot trash\` gives their ids.`,
  );
}
