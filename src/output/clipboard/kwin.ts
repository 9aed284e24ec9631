// KWin says nothing of an empty selection, and wl-paste then waits for the clipboard for ever. Asked for the primary
// selection it does end, and its protocol log tells of both. This process must not ask KWin itself: KWin 5 hashes
// each client's executable, which for Node freezes the desktop for a second.
import { execFile } from 'node:child_process';
import type { SelectionName } from './selection.ts';

const PATIENCE_MS = 3000;

/** A selection of which the compositor said nothing is missing. */
type Offered = Partial<Record<SelectionName, string[]>>;

let asking: Promise<Offered | undefined> | undefined;

/** The types on offer. Undefined on another desktop, and when KWin does not answer. */
export async function offeredTypes(): Promise<Offered | undefined> {
  if (!/kde/i.test(process.env.XDG_CURRENT_DESKTOP ?? '')) return undefined;
  const options = { env: { ...process.env, WAYLAND_DEBUG: 'client' }, timeout: PATIENCE_MS };
  asking ??= new Promise((resolve) => {
    execFile('wl-paste', ['--primary', '--list-types'], options, (error, _types, log) => {
      asking = undefined;
      resolve(error?.killed || !log.includes('get_data_device') ? undefined : offersIn(log));
    });
  });
  return asking;
}

function offersIn(log: string): Offered {
  const offers = [...log.matchAll(/offer\w*[@#](\d+)\.offer\("(.*)"\)/g)];
  const offered: Offered = {};
  for (const [, primary, id] of log.matchAll(/device\w*[@#]\d+\.(primary_)?selection\((?:\w+[@#](\d+))?/g))
    offered[primary ? 'primary' : 'clipboard'] = offers
      .filter((offer) => offer[1] === id)
      .map((offer) => offer[2] as string);
  return offered;
}
