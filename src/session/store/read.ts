import { basename } from 'node:path';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { exists, readText } from '../../support/files.ts';
import { DELETED, sessionFile } from '../layout.ts';
import { FORMAT_VERSION, type SessionData } from '../types.ts';
import { mergeRecords } from './merge.ts';
import { rebuildSession } from './rebuild.ts';
import { furtherRecords, readRecord } from './records.ts';
import { isSessionData } from './validate.ts';

export interface ReadSession {
  readonly data: SessionData;
  readonly origin: 'earshot' | 'omega-13';
  /** `session.json` is missing or damaged, and `data` comes from the files beside it. */
  readonly rebuilt: boolean;
}

/** Reads a session of Earshot's or omega-13's, with its journals and conflict copies. It never writes. */
export async function readSession(dir: string): Promise<ReadSession> {
  const read = await readSessionFile(dir);
  let { data } = read;
  for (const path of read.origin === 'earshot' ? await furtherRecords(dir) : [])
    for (const other of await readRecord(dir, path, data.session_id))
      data = mergeRecords(data, other, { ties: 'ours' }).data;
  return { ...read, data };
}

/** `session.json` alone. */
export async function readSessionFile(dir: string): Promise<ReadSession> {
  const text = await readText(sessionFile(dir)).catch((error) => {
    throw new EarshotError(`Cannot read ${sessionFile(dir)}: ${reasonOf(error)}.`);
  });
  const whole = parseJson(text);
  if (isSessionData(whole)) return { data: whole, origin: 'earshot', rebuilt: false };

  // The tolerant parser gives whatever precedes the damage.
  const salvage = { ...(whole ?? (await import('jsonc-parser')).parse(text ?? '')) };
  if (Number(salvage.format_version) > FORMAT_VERSION) {
    throw new EarshotError(
      `${dir} has format_version ${salvage.format_version}, and this Earshot reads up to ${FORMAT_VERSION}. Update Earshot to open it.`,
    );
  }
  if (text === undefined && (!(await exists(`${dir}/recordings`)) || (await exists(`${dir}/${DELETED}`)))) {
    throw new EarshotError(`${dir} is not a session: it has no session.json. \`earshot list\` shows them.`);
  }
  const theirs = whole && salvage.format_version === undefined && Array.isArray(salvage.recordings);
  const origin = theirs || basename(dir).startsWith('omega13_') ? 'omega-13' : 'earshot';
  return { data: await rebuildSession(dir, salvage, origin), origin, rebuilt: !theirs };
}

function parseJson(text = ''): object | undefined {
  try {
    const value = JSON.parse(text);
    return value && typeof value === 'object' ? value : undefined;
  } catch {
    return undefined;
  }
}
