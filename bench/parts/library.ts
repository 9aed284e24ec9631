import { DEFAULTS } from '../../src/config/schema.ts';
import { openLibrary } from '../../src/session/library/library.ts';
import { Home } from '../../test/support/home.ts';
import { TAKES_A_SESSION, writeSession } from '../../test/support/library.ts';
import { atMost, type Bench, median, millisecondsOf } from '../part.ts';

export async function run({ scope, quick, report }: Bench): Promise<void> {
  const home = new Home(scope);
  const sessions = quick ? 200 : 1000;
  for (let index = 0; index < sessions; index++) writeSession(home.dir, index);
  const own = process.env;
  process.env = home.env;
  const [first, again] = [
    await millisecondsOf(() => openLibrary(DEFAULTS)),
    await millisecondsOf(() => openLibrary(DEFAULTS)),
  ];
  process.env = own;
  report(
    atMost(
      `The library opens (${sessions} sessions, ${sessions * TAKES_A_SESSION} takes)`,
      first,
      500,
      ' ms',
    ),
  );
  report({ name: 'It opens again', value: `${again.toFixed(0)} ms` });
  const times: number[] = [];
  for (let round = 0; round < 5; round++) times.push(await millisecondsOf(() => home.json('list')));
  report({ name: '`earshot list`, the whole process', value: `${median(times).toFixed(0)} ms` });
}
