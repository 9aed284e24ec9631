import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BUS_TOOLS, Bus } from '../support/bus.ts';
import { SWAY_TOOLS, Sway } from '../support/desktops.ts';
import { fedDaemon, MONO, NO_TEXT, tone } from '../support/feed.ts';
import { Home, MAIN } from '../support/home.ts';
import { endProcess } from '../support/scope.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith } from '../support/tools.ts';
import { until } from '../support/wait.ts';

const stateOf = (pid: string) => {
  try {
    return /^State:\s*(\w)/m.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))?.[1];
  } catch {
    return undefined;
  }
};

describeWith([...SWAY_TOOLS, ...BUS_TOOLS, 'waybar', 'grim'], 'in a real Waybar', () => {
  test('the module turns red while recording, and ends with the bar', async () => {
    const [sway, bus] = [await Sway.start(testScope()), await Bus.start(testScope())];
    const home = new Home(testScope(), { ...sway.env, ...bus.env });
    const [config, style, pidFile] = ['waybar.json', 'waybar.css', 'pid'].map((name) =>
      join(home.dir, name),
    ) as [string, string, string];
    const exec = `echo $$ >${pidFile}; exec ${process.execPath} ${MAIN} status --follow --waybar`;
    writeFileSync(
      config,
      JSON.stringify({
        'modules-left': ['custom/earshot'],
        'custom/earshot': { exec, 'return-type': 'json' },
      }),
    );
    writeFileSync(
      style,
      '#custom-earshot.idle { background: #00ff00; } #custom-earshot.recording { background: #ff0000; }',
    );
    const engine = await fedDaemon(home, MONO, ...NO_TEXT);
    await engine.feed(tone(1, -20));
    const bar = testScope().spawn('waybar', ['-c', config, '-s', style], { env: home.env });
    const shows = (colour: string) =>
      until(`the colour ${colour}`, async () =>
        (await sway.run('grim', '-t', 'ppm', '-g', '0,0 100x20', '-')).includes(
          Buffer.from(colour.repeat(4), 'hex'),
        ),
      );
    await shows('00ff00');
    await engine.request('start', {});
    await shows('ff0000');
    const pid = readFileSync(pidFile, 'utf8').trim();
    expect(stateOf(pid)).toMatch(/[RS]/);
    await endProcess(bar, 'SIGKILL');
    await until('the module to end', () => [undefined, 'Z'].includes(stateOf(pid)));
  });
});
