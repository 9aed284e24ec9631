// The actions that read the store, and so need keys.
import { withRecords } from '../../backup/back-up.ts';
import { RECORD } from '../../backup/names.ts';
import { type RemoteSession, remoteNamed, remoteSessions } from '../../backup/remote.ts';
import { removeBackup } from '../../backup/remove.ts';
import { restore } from '../../backup/restore.ts';
import { Bucket } from '../../backup/s3/bucket.ts';
import { verify } from '../../backup/verify.ts';
import { audioPath, takeNumberOf } from '../../session/layout.ts';
import { lengthOf } from '../../session/library/length.ts';
import { shortId } from '../../session/library/resolve.ts';
import { EarshotError } from '../../support/errors.ts';
import { count, formatBytes } from '../../support/text.ts';
import { formatDuration, isoTime } from '../../support/time.ts';
import { warn } from '../command.ts';
import { localTime } from '../library.ts';
import { table } from '../table.ts';
import { conclude, type Task } from './task.ts';

type Action = (task: Task, bucket: Bucket, sessions: readonly RemoteSession[]) => Promise<void> | void;

/** No store signs for longer. */
const MOST_LINK_SECONDS = 7 * 86_400;

const bytesOf = ({ objects }: RemoteSession) => objects.reduce((sum, { size }) => sum + size, 0);
const named = ({ names }: Task, sessions: readonly RemoteSession[]) => [
  ...new Set(names.map((name) => remoteNamed(sessions, name))),
];

const ACTIONS = {
  list(task, { destination }, all) {
    const sessions = (task.names.length > 0 ? named(task, all) : all)
      .filter(({ isWhole }) => isWhole)
      .map((session) => ({
        id: session.id,
        title: session.title,
        created_at: session.created_at,
        take_count: session.takes.length,
        duration_seconds: lengthOf(session.takes),
        objects: session.objects.length,
        bytes: bytesOf(session),
        backed_up_at: isoTime(session.files.get(RECORD)?.modified),
      }));
    const unfinished = all.filter(({ isWhole }) => !isWhole).map(({ id }) => id);
    const rows = sessions.map((one) => [
      shortId(one.id),
      localTime(one.created_at),
      formatDuration(one.duration_seconds),
      String(one.take_count),
      formatBytes(one.bytes),
      one.title ?? '',
    ]);
    const warnings = unfinished.map(
      (id) => `The backup of ${shortId(id)} has not finished, so it is not listed.`,
    );
    conclude(task, { sessions, unfinished, warnings }, [
      rows.length > 0
        ? table([['ID', 'DATE', 'LENGTH', 'TAKES', 'SIZE', 'TITLE'], ...rows], [2, 3, 4])
        : `${destination.name} has no sessions.`,
    ]);
  },

  async verify(task, bucket, all) {
    const isAll = task.names.length === 0;
    const result = await verify(bucket, isAll ? all : named(task, all), isAll, task.bar.update);
    const { sessions, objects, bytes, unchecked, problems } = result;
    const lines = [
      `Read ${count(objects, 'object')} (${formatBytes(bytes)}) of ${count(sessions, 'session')}.${problems.length === 0 ? ' None is damaged or missing.' : ''}`,
      unchecked > 0 && `${unchecked} of them had no checksum to compare with.`,
    ];
    conclude(
      task,
      { ok: problems.length === 0, ...result },
      lines,
      'The backup is not whole. `earshot backup`, on the machine that sent those files, sends them again.',
    );
  },

  async restore(task, bucket, all) {
    const { call, settings, bar } = task;
    const { dryRun } = call.options;
    const wanted = task.names.length > 0 ? named(task, all) : all.filter(({ isWhole }) => isWhole);
    const result = await restore(bucket, wanted, {
      settings,
      dryRun,
      all: call.options.all,
      onProgress: bar.update,
    });
    const sum = (field: 'files' | 'bytes' | 'left') =>
      result.sessions.reduce((total, one) => total + one[field], 0);
    const changed = result.sessions.filter(({ files }) => files > 0);
    const warnings = all
      .filter((one) => !one.isWhole && task.names.length === 0)
      .map(({ id }) => `The backup of ${shortId(id)} never finished. Name it to get what there is.`);
    const lines = [
      ...changed.slice(0, 10).map(({ dir }) => dir),
      wanted.length === 0
        ? `${bucket.destination.name} has no sessions.`
        : `${dryRun ? 'Would restore' : 'Restored'} ${count(sum('files'), 'file')} (${formatBytes(sum('bytes'))}) of ${count(changed.length, 'session')}.`,
      changed.length < wanted.length && `${count(wanted.length - changed.length, 'session')} lacked nothing.`,
      ...result.sessions
        .flatMap(({ kept_both }) => kept_both)
        .map((path) => `Yours differs and stays. The backup's is ${path}`),
      sum('left') > 0 &&
        `The store also has ${count(sum('left'), 'file')} of deleted takes or earlier versions, which --all brings.`,
    ];
    conclude(
      task,
      { dry_run: Boolean(dryRun), files: sum('files'), bytes: sum('bytes'), ...result, warnings },
      lines,
      'Not everything was restored.',
    );
  },

  async link(task, bucket, all) {
    const seconds = parseLifetime(task.call.options.expires);
    const typed = onlyName(task, 'link');
    const [, name = typed, take] = all.some(({ title }) => title === typed)
      ? []
      : (/^(.*):(\d+|last)$/is.exec(typed) ?? []);
    const session = remoteNamed(all, name || 'last');
    const row = /^last$/i.test(take ?? '')
      ? session.takes.at(-1)
      : session.takes.find((one) => one.take === Number(take));
    const unlisted = [...session.files.keys()].find(
      (path) => path.startsWith('recordings/') && takeNumberOf(path.slice(11)) === Number(take),
    );
    const object = session.files.get(
      take === undefined ? 'transcript.md' : row ? audioPath(row) : (unlisted ?? ''),
    );
    if (!object)
      throw new EarshotError(
        `The backup of ${shortId(session.id)} has no ${take ? `audio of take ${take}` : 'transcript'}. It has ${count(session.takes.length, 'take')}.`,
      );
    const link = {
      url: await bucket.link(object.key, seconds),
      expires_at: isoTime(new Date(Date.now() + seconds * 1000)),
    };
    conclude(task, link, [link.url]);
    if (!task.call.json) warn(`Anyone who has it can read that file, until ${localTime(link.expires_at)}.`);
  },

  async remove(task, bucket, all) {
    const session = remoteNamed(all, onlyName(task, 'remove'), { exactly: true });
    const { dryRun = false } = task.call.options;
    if (!dryRun) await removeBackup(bucket, session);
    const what = `${count(session.objects.length, 'object')} (${formatBytes(bytesOf(session))}) of ${session.title ?? shortId(session.id)}`;
    conclude(task, { session: session.id, objects: session.objects.length, dry_run: dryRun }, [
      `${dryRun ? 'Would remove' : 'Removed'} ${what} from ${bucket.destination.name}.`,
    ]);
  },
} satisfies Record<string, Action>;

export async function useStore(action: keyof typeof ACTIONS, task: Task): Promise<void> {
  const bucket = await Bucket.open(task.settings, task.signal);
  const work = async () => ACTIONS[action](task, bucket, await remoteSessions(bucket));
  await (['list', 'link'].includes(action) ? work() : withRecords(bucket.destination, task, work)).finally(
    () => bucket.close(),
  );
}

function onlyName({ names }: Task, action: string): string {
  if (names.length === 1) return names[0] as string;
  throw new EarshotError(
    `backup ${action} expects one session, by its id or title. \`earshot backup list\` shows them.`,
    'usage',
  );
}

function parseLifetime(text: string): number {
  const [, amount, unit = ''] = /^\s*(\d+)\s*([smhd]?)\s*$/i.exec(text) ?? [];
  const seconds = Number(amount) * ({ m: 60, h: 3600, d: 86_400 }[unit.toLowerCase()] ?? 1);
  if (seconds >= 1 && seconds <= MOST_LINK_SECONDS) return seconds;
  throw new EarshotError(
    `--expires expects a time of up to 7 days, such as 90, 30m, 12h or 7d, but got "${text}".`,
    'usage',
  );
}
