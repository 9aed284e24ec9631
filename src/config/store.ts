import { dirname, parse } from 'node:path';
import { makeFolder, PRIVATE_FILE } from '../support/files.ts';

/**
 * Replaces a private file of Earshot's own, through `conf`. Callers read it by themselves, since people save
 * these files in encodings that `conf` refuses, and loading it would slow every start.
 */
export async function writeStore(path: string, values: object): Promise<void> {
  await makeFolder(dirname(path));
  const { default: Conf } = await import('conf');
  const { dir, name } = parse(path);
  new Conf({ cwd: dir, configName: name, configFileMode: PRIVATE_FILE, deserialize: () => ({}) }).store = {
    ...values,
  };
}
