import { setTimeout as sleep } from 'node:timers/promises';
import { writeSession } from '../../test/support/library.ts';
import { CLIPS } from '../../test/support/speech.ts';
import { Terminal } from '../../test/support/terminal.ts';
import { homeWithFile, NO_SPEECH } from '../../test/support/tui.ts';
import { keyToPaint, SIZE } from '../paint.ts';
import { atMost, type Bench, median, percentile } from '../part.ts';

/** The made-up sessions are old enough to be pruned. */
const CONFIG = { ...NO_SPEECH, sessions: { auto_cleanup_days: 0 } };
const QUERY = 'needle in a haystack';

/** A large library and a long session, timed from the key to the emulated screen. */
export async function run({ scope, quick, report }: Bench): Promise<void> {
  const home = await homeWithFile(scope, CLIPS.thanks, CONFIG);
  const sessions = quick ? 200 : 1000;
  for (let index = 0; index < sessions; index++) writeSession(home.dir, index);

  const opens: number[] = [];
  const keys: number[] = [];
  for (let round = 0; round < 3; round++) {
    const terminal = Terminal.earshot(home, [], SIZE);
    await terminal.shows('LISTENING');
    await sleep(2000);
    opens.push(...(await keyToPaint(terminal, [['l', `Meeting ${sessions - 1}`]])));
    await sleep(1000);
    await keyToPaint(terminal, [['/', 'Case and accents']]);
    const typed = [...QUERY].map((key, at) => [key, `found for “${QUERY.slice(0, at + 1)}”`] as const);
    keys.push(...(await keyToPaint(terminal, typed)));
    await terminal.shows('Needle in a haystack');
    terminal.press('ctrl+c');
    await terminal.exited;
  }
  report(
    atMost(
      `The library is on screen (${sessions} sessions, ${sessions * 20} takes)`,
      median(opens),
      500,
      ' ms',
    ),
  );
  report(atMost('Key to search results on screen, median', median(keys), 100, ' ms'));
  report(atMost('Key to search results on screen, 95th percentile', percentile(keys, 0.95), 100, ' ms'));

  const own = await homeWithFile(scope, CLIPS.thanks, CONFIG);
  const terminal = Terminal.earshot(own, [], SIZE);
  await terminal.shows('LISTENING');
  const engine = await own.attach();
  const scroll = async (takes: number) => {
    await engine.request('open', { dir: writeSession(own.dir, takes * 2, takes) });
    await terminal.shows(`${takes} of ${takes}`);
    const step = (key: string, back: number) => [key, ` ${takes - back} of ${takes}`] as const;
    const steps = [
      ...[1, 2, 3, 4].map((back) => step('up', back)),
      ...[3, 2, 1, 0].map((back) => step('down', back)),
    ];
    return median(await keyToPaint(terminal, steps, quick ? 24 : 96));
  };
  // The first round also warms the app up.
  await scroll(12);
  const [few, many] = [await scroll(10), await scroll(2000)];
  report({
    name: 'Scrolling, key to paint, 10 and 2,000 takes',
    value: `${few.toFixed(0)} and ${many.toFixed(0)} ms`,
  });
  report(atMost('Scrolling 2,000 takes against 10', many / few, 1.25, '×', 2));
}
