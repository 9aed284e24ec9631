import type { Attachment } from '../engine/launch.ts';
import type { Status } from '../engine/status.ts';
import { EarshotError } from '../support/errors.ts';
import { waitForExit } from '../support/running.ts';
import { offerInputs, previewInputs } from './actions/inputs.ts';
import { followPlayback } from './actions/playback.ts';
import { followRepeat } from './actions/repeat.ts';
import { offerModel } from './actions/welcome.ts';
import { dispatcher } from './keys/dispatch.ts';
import { mount } from './mount.tsx';
import type { App, Host } from './state/app.ts';
import { followEngine } from './state/follow-engine.ts';
import { attempt } from './state/notices.ts';
import { Display } from './terminal/display.ts';
import { lookOf } from './terminal/look.ts';
import { Tty } from './terminal/tty.ts';

export interface Ending {
  /** The last status that the app saw. */
  readonly status: Status;
  readonly discarded: boolean;
  readonly engineEnded: boolean;
}

/** Runs the terminal app until the user quits, `leave` fires, or the engine ends. The terminal is restored. */
export async function runApp(
  { client, owned }: Attachment,
  leave: AbortSignal,
  onStart?: (app: App) => void,
): Promise<Ending> {
  // With the terminal gone, nobody could be asked.
  const quit = () => void host.quit({ force: true }).catch(() => {});
  const tty = new Tty((inputs) => dispatch(inputs), quit);
  const display = new Display(
    (text) => tty.write(text),
    lookOf(process.env),
    () => tty.size.rows,
  );
  const ending = { expected: false, left: false, discarded: false };
  const host: Host = {
    ownsEngine: owned,
    async quit({ discard = false, force = false } = {}) {
      if (owned) await client.request('quit', { discard, force });
      Object.assign(ending, { expected: true, left: !owned, discarded: discard });
      if (!owned) client.close();
    },
    lend: (borrower) => tty.lend(borrower).finally(host.redraw),
    copy: (text) => tty.copy(text),
    tick: () => display.tick(),
    redraw() {
      app.set({ size: tty.size });
      display.redraw();
    },
  };
  client.onEvent(({ type }) => {
    if (type === 'ending') ending.expected = true;
  });
  const app = await followEngine(client, host, tty.size);
  const dispatch = dispatcher(app);
  client.onEvent((event) => followRepeat(app, event));
  // Terminals report only changes of focus, and whoever has just started the app is looking at it.
  await client.request('terminal', { focused: true });

  if (leave.aborted) quit();
  leave.addEventListener('abort', quit);
  process.stdout.on('resize', host.redraw);
  tty.enter();
  try {
    for (const start of [followPlayback, previewInputs, offerInputs, onStart]) start?.(app);
    // After the first frame, which it must not delay.
    setTimeout(() => void attempt(app, () => offerModel(app)), 50);
    await Promise.race([client.closed, mount(app, display)]);
  } finally {
    tty.leave();
  }
  // The engine lets go of its lock and its files a moment after its socket.
  if (owned) await waitForExit(app.state.status.pid, 10_000);
  if (ending.expected)
    return { status: app.state.status, discarded: ending.discarded, engineEnded: !ending.left };
  throw new EarshotError('The engine ended unexpectedly. Run `earshot` again: it recovers the session.');
}
