import { dirname, parse } from 'node:path';
import { exists, makeFolder, PRIVATE_FILE } from '../support/files.ts';
import { places } from './places.ts';

/** What Earshot notes for itself, to know it after a restart. */
interface State {
  /** The languages lately heard with confidence, newest first. */
  readonly languages?: unknown;
  /** The user has been asked about a better model, or told of it. */
  readonly modelOffered?: unknown;
}

/** A file that is damaged or out of reach counts as empty. */
export async function readState(): Promise<State> {
  if (!(await exists(places().state))) return {};
  return open()
    .then(({ store }) => store)
    .catch(() => ({}));
}

export async function writeState(changes: State): Promise<void> {
  await makeFolder(dirname(places().state));
  (await open()).set(changes);
}

async function open() {
  const { default: Conf } = await import('conf');
  const { dir, name } = parse(places().state);
  return new Conf<State>({
    cwd: dir,
    configName: name,
    configFileMode: PRIVATE_FILE,
    clearInvalidConfig: true,
  });
}
