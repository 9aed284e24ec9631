import { EarshotError } from '../support/errors.ts';

/**
 * - `offline`: may pass by itself, so the engine tries again.
 * - `setup`: needs the user, such as a wrong key or bucket.
 * Any other error concerns one file, and the backup goes on without it.
 */
export class StoreError extends EarshotError {
  constructor(
    message: string,
    readonly kind: 'offline' | 'setup',
  ) {
    super(message);
  }
}

export const changedMeanwhile = () => new Error('it changed while it was being sent');
