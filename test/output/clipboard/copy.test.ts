import { expect, test } from 'vitest';
import { OUTPUTS } from '../../../src/output/outputs.ts';
import { SWAY_TOOLS, Sway, X11, X11_TOOLS } from '../../support/desktops.ts';
import { context, delivery, toolFolder, useEnv } from '../../support/outputs.ts';
import { testScope } from '../../support/test-scope.ts';
import { describeWith } from '../../support/tools.ts';
import { until } from '../../support/wait.ts';

const TEXT = '#!/bin/sh Grüße, 你好 -n $(id) 🙂\nsecond line';

function withTui() {
  const copied: string[] = [];
  return { copied, tui: context({}, { copyThroughTui: (text) => copied.push(text) > 0 }) };
}

for (const [name, tools, rig] of [['X11', X11_TOOLS, X11] as const, ['sway', SWAY_TOOLS, Sway] as const]) {
  describeWith(tools, `the clipboard on ${name}`, () => {
    test('gets the whole take without control characters, and the TUI is not asked', async () => {
      const desktop = await rig.start(testScope());
      useEnv(desktop.env);
      const { copied, tui } = withTui();
      const take = delivery(`${TEXT}\x1b`, { newText: 'line', late: true });
      expect(await OUTPUTS.clipboard.deliver(take, tui)).toEqual({ state: 'sent' });
      expect(String(await until('the copy', () => desktop.pasted()))).toBe(TEXT);
      expect(copied).toEqual([]);
    });
  });
}

test("over SSH the text goes to the terminal's clipboard, even with a forwarded display", async () => {
  const tools = toolFolder([], { xclip: '' });
  useEnv({ SSH_CONNECTION: 'any', DISPLAY: ':9', PATH: tools.path });
  const { copied, tui } = withTui();
  await OUTPUTS.clipboard.deliver(delivery(TEXT), tui);
  expect([copied, tools.calls()]).toEqual([[TEXT], []]);
});

test.each([
  [{}, /no desktop.*Start the engine from your desktop session/],
  [{ WAYLAND_DISPLAY: 'none' }, /wl-copy is not installed\. Run: .*wl-clipboard/],
])('with %o and no TUI, the error has the fix', async (env, message) => {
  useEnv({ ...env, PATH: toolFolder([]).path });
  await expect(OUTPUTS.clipboard.deliver(delivery(TEXT), context())).rejects.toThrow(message);
});
