import { coalesce } from '../../support/coalesce.ts';
import { findTool, spawnBound } from '../../support/tools.ts';
import type { Capture } from './capture-process.ts';

interface Watch {
  /** A tool that prints a line when the server's devices change, and costs nothing meanwhile. */
  readonly command: readonly [string, ...string[]];
  readonly pattern: RegExp;
  /** Gives the reason why the capture is no longer the right one, if it is not. */
  check(): Promise<string | undefined>;
}

/** A watcher has nothing to finish, and jack_evmon often hangs for good in its handler of SIGTERM. */
const WATCHER_END = 'SIGKILL';

/** Servers move a stream to another device without a word, so the capture is checked at each change. */
export function watchDevices(capture: Capture, { command, pattern, check }: Watch): void {
  if (!findTool(command[0])) return;
  // Some of these tools hold their output back when it is not a terminal.
  const [name, ...args] = findTool('stdbuf') ? (['stdbuf', '-oL', ...command] as const) : command;
  const child = spawnBound(name, args, {
    stdio: ['ignore', 'pipe', 'ignore'],
    env: { ...process.env, ...TOOL_ENV },
    killSignal: WATCHER_END,
  });
  const recheck = coalesce(async () => {
    // A server that does not answer also stops the audio, and is noticed that way.
    const reason = await check().catch(() => undefined);
    if (reason) capture.fail(reason);
  });
  child.on('error', () => {});
  child.stdout?.on('data', (text: Buffer) => void (pattern.test(String(text)) && recheck()));
  capture.onClose(() => child.kill(WATCHER_END));
  // For a change between the choice of the device and the start of the watch.
  setTimeout(() => void (child.killed || recheck()), 500).unref();
}

/** Untranslated output, and no audio server started behind the user's back. */
export const TOOL_ENV = { LC_ALL: 'C', LANGUAGE: 'C', JACK_NO_START_SERVER: '1' };
