import { join } from 'node:path';
import { places } from '../../config/places.ts';
import { createLog } from '../../support/log.ts';

/** Any process may remove something, so each writes to the engine's log by itself. */
export function logRemoval(what: string): Promise<void> {
  const log = createLog(join(places().logs, 'earshot.log'));
  log.write(`removed ${what}`);
  return log.flush();
}
