import { setTimeout as sleep } from 'node:timers/promises';
import type { Status } from '../../src/engine/status.ts';
import { readSession } from '../../src/session/store/read.ts';
import { killRepeatedly } from '../../test/support/crashes.ts';
import { fedDaemon, MONO, NO_TEXT, tone } from '../../test/support/feed.ts';
import { fuzzSocket, fuzzWavReader } from '../../test/support/fuzz.ts';
import { Home } from '../../test/support/home.ts';
import { PipeWire } from '../../test/support/pipewire.ts';
import { atMost, type Bench, millisecondsOf } from '../part.ts';
import { memoryMb } from '../processes.ts';

/** The full fault suite. Any loss, double or damaged file throws. */
export async function run(bench: Bench): Promise<void> {
  const { scope, quick, report } = bench;
  await deviceFaults(bench);
  await fuzz(bench);
  const kills = quick ? 10 : 100;
  report(
    atMost(
      `Most audio lost in ${kills} kills, with nothing doubled`,
      await killRepeatedly(scope, kills, Date.now() % 1e6),
      1,
      ' s',
      2,
    ),
  );
}

async function deviceFaults({ scope, report }: Bench): Promise<void> {
  const rig = await PipeWire.start(scope);
  const engine = await new Home(scope, rig.env).daemon(...NO_TEXT);
  const shown = async (name: string, fault: () => unknown, test = ({ input }: Status) => !input.ok) => {
    await engine.status(({ input }) => input.ok);
    await sleep(1000);
    const ms = await millisecondsOf(() => Promise.all([fault(), engine.status(test)]));
    report(atMost(`Shown after ${name}`, ms, 2000, ' ms'));
  };
  await shown('the server ends', () => rig.down());
  await rig.up();
  await shown('the stream stalls', () => rig.signal('SIGSTOP'));
  rig.signal('SIGCONT');
  const unplug = await rig.plugIn('headset');
  await shown(
    'the default changes',
    () => rig.run('pactl', 'set-default-source', 'headset'),
    ({ input }) => input.name === 'headset',
  );
  await engine.request('set', { values: { input: 'pulse:headset' } });
  await shown('a named device is unplugged', unplug);

  await engine.request('set', { values: { input: 'default', preroll_seconds: 1 } });
  const { pid, session_dir } = await engine.status(({ input }) => input.ok);
  const began = performance.now();
  const toggles = [];
  for (let sent = 0; sent < 1000; sent++) {
    toggles.push(engine.request('toggle').catch(() => undefined));
    await sleep(Math.max(0, began + sent * 5 - performance.now()));
  }
  const refused = (await Promise.all(toggles)).filter((reply) => !reply).length;
  await engine.request('stop');
  await engine.status(({ state }) => state === 'idle');
  const { recordings } = (await readSession(session_dir)).data;
  const value = `${recordings.length} takes, ${refused} toggles refused, ${memoryMb(pid, 'VmHWM').toFixed(0)} MB at most`;
  report({
    name: '200 toggles a second for 5 s',
    value,
    target: 'all takes whole',
    met: recordings.every(({ status }) => status === 'recorded'),
  });
  await engine.request('quit', { discard: true });
}

async function fuzz({ scope, quick, report }: Bench): Promise<void> {
  const runs = quick ? 3000 : 30_000;
  const { read, refused } = await fuzzWavReader(scope, runs);
  report({ name: `${runs} damaged WAV files`, value: `${read} read, ${refused} refused by name` });

  const home = new Home(scope, { NODE_OPTIONS: '--max-old-space-size=64' });
  const engine = await fedDaemon(home, MONO, ...NO_TEXT, '--set', 'buffer_seconds=1');
  await engine.feed(tone(1, -20));
  const feeding = setInterval(() => engine.process.stdin?.write(Buffer.alloc(1600)), 50);
  await fuzzSocket(home, runs / 3).finally(() => clearInterval(feeding));
  const peak = memoryMb((await engine.status()).pid, 'VmHWM');
  report(atMost(`Engine memory through ${runs / 3} fuzzed requests, with a 64 MB heap`, peak, 130, ' MB'));
}
