import { appendFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { places } from '../../config/places.ts';
import { type Settings, sessionFolders } from '../../config/schema.ts';
import { makeFolder, PRIVATE_FILE, readText } from '../../support/files.ts';

const listFile = () => join(dirname(places().scratch), 'saved-folders.txt');

/** The default save folder, then every other that a session was saved into. */
export async function savedFolders(settings: Settings): Promise<string[]> {
  return [...new Set([sessionFolders(settings).saved, ...(await remembered())])];
}

export async function rememberSavedFolder(folder: string): Promise<void> {
  if ((await remembered()).includes(folder)) return;
  await makeFolder(dirname(listFile()));
  await appendFile(listFile(), `${folder}\n`, { mode: PRIVATE_FILE });
}

async function remembered(): Promise<string[]> {
  const text = await readText(listFile()).catch(() => '');
  return text?.split(/\r?\n/).filter(Boolean) ?? [];
}
