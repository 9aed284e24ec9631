import { once } from 'node:events';
import { setPriority } from 'node:os';
import type { Settings } from '../config/schema.ts';
import { EarshotError, messageOf } from '../support/errors.ts';
import { backUp } from './back-up.ts';
import { StoreError } from './errors.ts';

export interface Order {
  readonly settings: Settings;
  /** Undefined is all. */
  readonly ids?: readonly string[];
}

export type News =
  | { readonly type: 'progress'; readonly fraction: number }
  | { readonly type: 'done'; readonly busy: readonly string[]; readonly problems: readonly string[] }
  | { readonly type: 'failed'; readonly kind: StoreError['kind']; readonly message: string };

/** The engine's backup, in a process of its own that ends with it. */
export async function run(_: unknown): Promise<void> {
  if (!process.send)
    throw new EarshotError('This is started by Earshot itself. Run `earshot backup`.', 'usage');
  process.on('disconnect', () => process.exit());
  const [order] = (await once(process, 'message')) as [Order];
  try {
    setPriority(10);
  } catch {
    // A sandbox may forbid it.
  }
  let percent = -1;
  const onProgress = (_dir: string, fraction: number) => {
    if (Math.floor(fraction * 100) !== percent) process.send?.({ type: 'progress', fraction } satisfies News);
    percent = Math.floor(fraction * 100);
  };
  const last = await backUp({ ...order, onProgress }).then(
    ({ busy, problems }): News => ({ type: 'done', busy, problems }),
    (error): News => ({
      type: 'failed',
      kind: error instanceof StoreError ? error.kind : 'offline',
      message: messageOf(error),
    }),
  );
  process.send(last, undefined, undefined, () => process.exit());
}
