import { readFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { places } from '../../config/places.ts';
import { sha256 } from '../../support/files.ts';
import type { SessionData, Take } from '../types.ts';

let known: { readonly home: string | undefined; readonly id: string } | undefined;

/** Tells this Earshot from others that share a save folder: another computer, user or `EARSHOT_HOME`. */
export function machineId(): string {
  const home = process.env.EARSHOT_HOME;
  if (!known || known.home !== home)
    known = { home, id: sha256(`earshot ${systemId() || hostname()} ${places().state}`).slice(0, 8) };
  return known.id;
}

/** Whether it is this machine's job to finish the take. Only a session that was saved can hold another's. */
export const isOurs = ({ machine }: Take, { save_location }: Pick<SessionData, 'save_location'>) =>
  !machine || !save_location || machine === machineId();

function systemId(): string {
  try {
    return readFileSync('/etc/machine-id', 'utf8').trim();
  } catch {
    return '';
  }
}
