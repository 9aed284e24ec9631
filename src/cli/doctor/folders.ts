import { access, constants, stat, statfs } from 'node:fs/promises';
import { dirname } from 'node:path';
import { expandPath } from '../../config/places.ts';
import { sessionFolders } from '../../config/schema.ts';
import { fillDates } from '../../output/dates.ts';
import { dailyNotePath, noteInVault, readDailySettings } from '../../output/obsidian/daily-settings.ts';
import { findVault } from '../../output/obsidian/vault.ts';
import { openLibrary } from '../../session/library/library.ts';
import { describeSpace, spaceInUse } from '../../session/library/space.ts';
import { reasonOf } from '../../support/errors.ts';
import { exists } from '../../support/files.ts';
import { formatBytes } from '../../support/text.ts';
import { type Finding, failed, ifOn, off, ok, type Patient, warning } from './check.ts';

/** About ten minutes, and an hour and a half, of stereo takes. */
const TOO_LITTLE_BYTES = 100e6;
const LITTLE_BYTES = 1e9;

export async function checkVault({ settings }: Patient): Promise<Finding> {
  let lostTemplate: string | undefined;
  const finding = await ifOn(settings['transcription.write_to_daily_note'], async () => {
    const vault = await findVault(settings);
    const daily = await readDailySettings(vault, settings['obsidian.language']);
    const note = dailyNotePath(vault, daily, new Date());
    await writablePlace(note, 'file', 'obsidian.vault');
    const template = daily.template && noteInVault(vault, daily.template);
    if (template && !(await exists(template))) lostTemplate = template;
    return note;
  });
  if (!lostTemplate || finding.state !== 'ok') return finding;
  return warning(
    `The template ${lostTemplate} is missing, so new notes start empty. Choose another in Obsidian.`,
  );
}

export async function checkJournal({ settings }: Patient): Promise<Finding> {
  if (!settings['outputs.journal_file']) return off('outputs.journal_file is not set.');
  const path = expandPath(fillDates(settings['outputs.journal_file'], new Date()));
  await writablePlace(path, 'file', 'outputs.journal_file');
  return ok(path);
}

export async function checkDisk({ settings }: Patient): Promise<Finding> {
  const { scratch, saved } = sessionFolders(settings);
  const rooms = [
    await roomIn(scratch, 'sessions.temp_root'),
    await roomIn(saved, 'sessions.default_save_location'),
  ];
  const { folder, setting, free } = rooms.reduce((least, room) => (room.free < least.free ? room : least));
  const used = `\nIn use: ${describeSpace(await spaceInUse((await openLibrary(settings)).sessions, settings))}`;
  if (free === Infinity) return ok(`${folder} can be written${used}`);
  const message = `${formatBytes(free)} free for ${folder}`;
  if (free >= LITTLE_BYTES) return ok(message + used);
  return (free < TOO_LITTLE_BYTES ? failed : warning)(
    `Only ${message}. Make room, or change ${setting}.${used}`,
  );
}

async function roomIn(folder: string, setting: string) {
  const { bavail, bsize, blocks } = await statfs(await writablePlace(folder, 'folder', setting));
  // Some network file systems report no size at all.
  return { folder, setting, free: blocks > 0 ? bavail * bsize : Infinity };
}

/** The path, or the nearest folder in which it would be made. Throws if that cannot be written. */
async function writablePlace(path: string, kind: 'file' | 'folder', setting: string): Promise<string> {
  let nearest = path;
  while (!(await exists(nearest)) && dirname(nearest) !== nearest) nearest = dirname(nearest);
  try {
    const wanted = nearest === path ? kind : 'folder';
    if ((await stat(nearest)).isDirectory() !== (wanted === 'folder'))
      throw new Error(`${nearest} is not a ${wanted}`);
    await access(nearest, constants.W_OK);
    return nearest;
  } catch (error) {
    throw new Error(`Cannot write ${path}: ${reasonOf(error)}. Correct that, or change ${setting}.`);
  }
}
