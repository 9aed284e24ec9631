import { expect, test } from 'vitest';
import { DRIVERS, driverChain } from '../../../src/output/typing/drivers.ts';
import { toolFolder, useEnv } from '../../support/outputs.ts';

test.each([
  [{ DISPLAY: ':9' }, ['xdotool', 'dotool', 'ydotool']],
  [{ DISPLAY: ':9', WAYLAND_DISPLAY: 'w' }, ['wtype', 'eitype', 'dotool', 'ydotool', 'portal']],
  [
    { WAYLAND_DISPLAY: 'w', XDG_CURRENT_DESKTOP: 'ubuntu:GNOME' },
    ['mutter', 'portal', 'eitype', 'dotool', 'ydotool'],
  ],
  [{ WAYLAND_DISPLAY: 'w', XDG_CURRENT_DESKTOP: 'KDE' }, ['portal', 'eitype', 'dotool', 'ydotool']],
])('the chain for %o is %o', (env, chain) => {
  useEnv(env);
  expect(driverChain({ 'typing.drivers': [] })).toEqual(chain);
});

// These need a portal, /dev/uinput or another system, so scripts record what they are asked.
test.each([
  ['eitype', 'shift+insert', /^eitype -M shift -k insert$/],
  ['eitype', 'ctrl+shift+v', /^eitype -M ctrl -M shift v$/],
  ['ydotool', 'shift+insert', /^ydotool key 42:1 110:1 110:0 42:0$/],
  ['osascript', 'shift+insert', /keystroke "v" using command down$/],
  ['powershell', 'shift+insert', /SendWait\('\+\{INSERT\}'\)$/],
] as const)('%s presses %s', async (name, chord, call) => {
  const tools = toolFolder([], { [name]: 'echo Usage' });
  useEnv({ PATH: tools.path });
  await DRIVERS[name].press(chord);
  expect(tools.calls().at(-1)).toMatch(call);
});

test("wtype's paste key is not the last of its layout, where GTK 3 would ignore it", async () => {
  const tools = toolFolder([], { wtype: '' });
  useEnv({ PATH: tools.path });
  await DRIVERS.wtype.press('shift+insert');
  expect(tools.calls()).toEqual(['wtype -M shift -k Insert -m shift -p VoidSymbol']);
});

test('dotool gets its action on stdin', async () => {
  useEnv({ PATH: toolFolder([], { dotool: 'read action; echo "$action"' }).path });
  expect(await DRIVERS.dotool.press('shift+insert')).toBe('key shift+insert\n');
});
