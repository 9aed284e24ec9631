import { basename } from 'node:path';
import { backUp } from '../../backup/back-up.ts';
import { openLibrary } from '../../session/library/library.ts';
import { resolveTarget, shortId } from '../../session/library/resolve.ts';
import { EarshotError } from '../../support/errors.ts';
import { count, formatBytes } from '../../support/text.ts';
import { table } from '../table.ts';
import { conclude, type Task } from './task.ts';

export async function send(task: Task): Promise<void> {
  const { call, names, settings, bar } = task;
  const ids: string[] = [];
  for (const name of names) {
    const { session } = await resolveTarget(name, async () => (await openLibrary(settings)).sessions);
    if (!session?.saved_dir)
      throw new EarshotError(`"${name}" is no saved session, and only those are backed up. Save it first.`);
    ids.push(session.id);
  }
  const report = await backUp({
    ...task,
    ...(ids.length > 0 && { ids, again: true }),
    dryRun: call.options.dryRun,
    onProgress: (dir, fraction) => bar.update(basename(dir), fraction),
  });
  const { sessions, files, bytes, unchanged, busy, removed, destination, dry_run } = report;
  const rows = sessions.map((one) => [
    shortId(one.session),
    count(one.files.length, 'file'),
    formatBytes(one.bytes),
    basename(one.dir),
  ]);
  const isEmpty = sessions.length + unchanged + busy.length + removed.length + report.problems.length === 0;
  const lines = [
    (dry_run || rows.length <= 10) && table(rows, [1, 2]),
    files > 0 &&
      `${dry_run ? 'Would send' : 'Sent'} ${count(files, 'file')} (${formatBytes(bytes)}) of ${count(sessions.length, 'session')} to ${destination}.`,
    unchanged > 0 &&
      `${count(unchanged, 'session')} had nothing new${files > 0 ? '' : ` for ${destination}`}.`,
    isEmpty && 'There is no saved session yet, and only those are backed up. Save one with `earshot save`.',
    ...busy.map((id) => `${shortId(id)} is being written. The rest of it goes with the next backup.`),
    ...removed.map(
      (id) =>
        `${shortId(id)} is left out, since you removed its backup. To send it again: earshot backup send ${shortId(id)}`,
    ),
    report.upload_only &&
      'This set-up can only upload. To list, verify or restore, use a machine that has keys.',
  ];
  conclude(task, report, lines, 'The backup is not whole. Mend the cause and run it again.');
}
