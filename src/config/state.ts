import { readText } from '../support/files.ts';
import { exclusively } from '../support/lock.ts';
import { places } from './places.ts';
import { writeStore } from './store.ts';

/** What Earshot notes for itself, to know it after a restart. */
interface State {
  /** The languages lately heard with confidence, newest first. */
  readonly languages?: unknown;
  /** The user has been asked about a better model, or told of it. */
  readonly modelOffered?: unknown;
  readonly paused?: unknown;
  /** The service from which the engine gets its hotkeys, where `setup` has chosen one. */
  readonly shortcuts?: unknown;
  /** With this the RemoteDesktop portal does not ask the user again. */
  readonly restoreToken?: unknown;
}

/** A file that is damaged or out of reach counts as empty. */
export function readState(): Promise<State> {
  return readText(places().state)
    .then((text) => ({ ...JSON.parse(text ?? '') }))
    .catch(() => ({}));
}

/** The engine, its worker and the app may all write at once. */
export function writeState(changes: State): Promise<void> {
  const path = places().state;
  return exclusively(path, { signal: AbortSignal.timeout(5000), onWait() {} }, async () =>
    writeStore(path, { ...(await readState()), ...changes }),
  );
}
