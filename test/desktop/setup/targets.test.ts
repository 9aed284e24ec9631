import { existsSync, lstatSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { DEFAULTS } from '../../../src/config/schema.ts';
import { install, uninstall } from '../../../src/desktop/setup/install.ts';
import { type BlockStep, type Plan, wishesFrom } from '../../../src/desktop/setup/plan.ts';
import { currentDesktop, TARGETS } from '../../../src/desktop/setup/targets.ts';
import { SWAY_TOOLS, Sway, X11, X11_TOOLS } from '../../support/desktops.ts';
import { toolFolder, useEnv, writeFiles } from '../../support/outputs.ts';
import { testScope } from '../../support/test-scope.ts';
import { describeWith, exec } from '../../support/tools.ts';
import { until } from '../../support/wait.ts';

const wishes = (...launcher: string[]) => {
  vi.stubEnv('EARSHOT_MAIN', '/main.js');
  return { ...wishesFrom(DEFAULTS), launcher };
};
const textOf = ({ steps }: Plan) => (steps[0] as BlockStep).text;

/** Stands in for Earshot, from a path with a space, and for any user. */
async function recordingLauncher() {
  const dir = testScope().folder();
  const [script, log] = [join(dir, 'my earshot'), join(dir, 'log')];
  writeFileSync(script, `#!/bin/sh\necho "$@" >>${log}\n`);
  writeFileSync(log, '');
  await exec('chmod', ['-R', 'a+rwx', dir]);
  const calls = (amount: number) =>
    until(`${amount} calls`, () => {
      const lines = readFileSync(log, 'utf8').split('\n').slice(0, -1);
      return lines.length >= amount && lines;
    });
  return { script, calls };
}

const CALLS = ['toggle', 'talk start', 'talk stop'];

describeWith(SWAY_TOOLS, 'the lines for sway', () => {
  test('toggle, and talk while a key is held, in a real sway', async () => {
    useEnv();
    const { script, calls } = await recordingLauncher();
    const sway = await Sway.start(testScope(), 'de', textOf(TARGETS.sway(wishes(script))));
    await sway.run('wtype', '-M', 'ctrl', '-M', 'alt', '-P', 'space', '-s', '900', '-p', 'space');
    await calls(1);
    await sway.run('wtype', '-P', 'F9', '-s', '1500', '-p', 'F9');
    expect(await calls(3)).toEqual(CALLS);
    expect(await sway.takeTyped()).toBe('');
  });
});

describeWith([...X11_TOOLS, 'i3', 'i3-msg'], 'the lines for i3', () => {
  test('toggle, and talk while a key is held, in a real i3', async () => {
    const config = join(useEnv(), 'config');
    const { script, calls } = await recordingLauncher();
    writeFileSync(config, `# i3 config file (v4)\nfont fixed\n${textOf(TARGETS.i3(wishes(script)))}`);
    const x11 = await X11.start(testScope(), 'de');
    x11.env.XDG_RUNTIME_DIR = x11.dir;
    await x11.run('i3', '-C', '-c', config);
    x11.spawn('i3', '-c', config);
    const mode = async () => JSON.parse(String(await x11.run('i3-msg', '-t', 'get_binding_state'))).name;
    await until('i3', mode);
    await x11.run('xdotool', 'keydown', 'ctrl+alt+space', 'sleep', '0.9', 'keyup', 'ctrl+alt+space');
    await calls(1);
    await x11.run('xdotool', 'keydown', 'F9', 'sleep', '1.5', 'keyup', 'F9');
    expect(await calls(3)).toEqual(CALLS);
    await x11.run('xdotool', 'key', '--delay', '0', 'F9');
    expect((await calls(5)).slice(3).sort()).toEqual(CALLS.slice(1));
    expect(await mode()).toBe('default');
  });
});

describeWith(['gsettings'], 'the shortcuts for GNOME', () => {
  test("join the user's own, and leave again", async () => {
    useEnv({ GSETTINGS_BACKEND: 'keyfile' });
    const schema = 'org.gnome.settings-daemon.plugins.media-keys';
    const ours = '/org/gnome/settings-daemon/plugins/media-keys/custom-keybindings/earshot';
    const get = async (...args: string[]) => (await exec('gsettings', ['get', ...args])).stdout.trim();
    await exec('gsettings', ['set', schema, 'custom-keybindings', "['/mine/']"]);
    for (const _ of [1, 2]) await install(await TARGETS.gnome(wishes('/a b/earshot')));
    expect(await get(schema, 'custom-keybindings')).toBe(`['/mine/', '${ours}/', '${ours}-talk/']`);
    expect(await get(`${schema}.custom-keybinding:${ours}/`, 'binding')).toBe("'<Control><Alt>space'");
    expect(await get(`${schema}.custom-keybinding:${ours}/`, 'command')).toBe(`"'/a b/earshot' toggle"`);
    await uninstall(await TARGETS.gnome(wishes('earshot')));
    expect(await get(schema, 'custom-keybindings')).toBe("['/mine/']");
  });
});

test('KDE loses the entry that bound its keys to commands', async () => {
  const entry = '.local/share/applications/earshot-keys.desktop';
  const home = useEnv();
  writeFiles(home, { [entry]: '[Desktop Entry]\nExec=earshot toggle --preroll 0.5\n' });
  await install(TARGETS.kde(wishes('earshot')));
  expect(existsSync(join(home, entry))).toBe(false);
});

describeWith(['systemd-analyze'], 'the unit for systemd', () => {
  test('is valid, is enabled, and can be removed', async () => {
    const tools = toolFolder(['systemd-analyze'], { systemctl: '' });
    const { script } = await recordingLauncher();
    const path = join(
      useEnv({ PATH: tools.path, XDG_RUNTIME_DIR: tools.path }),
      '.config/systemd/user/earshot.service',
    );
    const plan = TARGETS.systemd(wishes(script));
    await install(plan);
    expect((await exec('systemd-analyze', ['verify', '--man=no', path])).stderr).not.toContain(
      'earshot.service',
    );
    await uninstall(plan);
    expect(tools.calls()).toEqual([
      'systemctl --user enable earshot.service',
      'systemctl --user disable --now earshot.service',
    ]);
    expect(existsSync(path)).toBe(false);
  });
});

test("Hyprland gets the language of the user's config", () => {
  const home = useEnv();
  expect(textOf(TARGETS.hyprland(wishes('e')))).toContain(
    'bind = CTRL ALT, space, exec, e toggle\nbind = , F9, exec, e talk start\nbindr = , F9, exec, e talk stop\n',
  );
  writeFiles(home, { '.config/hypr/hyprland.lua': '' });
  expect(
    textOf(TARGETS.hyprland(wishes('e')))
      .split('\n')
      .slice(1, 4),
  ).toEqual([
    'hl.bind("CTRL + ALT + space", hl.dsp.exec_cmd("e toggle"))',
    'hl.bind("F9", hl.dsp.exec_cmd("e talk start"))',
    'hl.bind("F9", hl.dsp.exec_cmd("e talk stop"), { release = true })',
  ]);
});

test('installing again replaces our lines in place, and uninstalling leaves the bytes of before', async () => {
  const home = useEnv();
  const mine = Buffer.from('# caf\xe9 $&\r\nset $mod Mod4\r\n', 'latin1');
  const [real, link] = [join(home, 'dotfiles/sway'), join(home, '.config/sway/config')];
  writeFiles(home, { 'dotfiles/sway': mine, '.config/sway/other': '' });
  symlinkSync(real, link);
  await install(TARGETS.sway(wishes('/old')));
  await install(TARGETS.sway(wishes('/né')));
  expect(readFileSync(real, 'utf8').match(/\S+ toggle\r\n/g)).toEqual(['/né toggle\r\n']);
  await uninstall(TARGETS.sway(wishes('/né')));
  expect([readFileSync(real), lstatSync(link).isSymbolicLink()]).toEqual([mine, true]);
});

test("no config is made that would replace the desktop's defaults", async () => {
  const home = useEnv();
  await expect(install(TARGETS.sway(wishes('e')))).rejects.toThrow("would replace the desktop's defaults");
  expect(existsSync(join(home, '.config'))).toBe(false);
});

test('a path that a config could misread is refused', () => {
  useEnv({ EARSHOT_MAIN: '/a/$(b)/main.js' });
  expect(() => wishesFrom(DEFAULTS)).toThrow('cannot hold the path /a/$(b)/main.js');
});

test.each([
  [{ XDG_CURRENT_DESKTOP: 'ubuntu:GNOME' }, 'gnome'],
  [{ XDG_CURRENT_DESKTOP: 'Hyprland' }, 'hyprland'],
  [{ SWAYSOCK: 's', I3SOCK: 's' }, 'sway'],
  [{ XDG_CURRENT_DESKTOP: 'XFCE' }, undefined],
])('%o is the desktop %s', (env, desktop) => {
  expect(currentDesktop(env)).toBe(desktop);
});

test.each([
  [
    'niri',
    '.config/niri/config.kdl',
    'input {}\r\nbinds {\r\n    Mod+T { spawn "foot"; }\r\n}\r\n',
    /binds \{[\s\S]*Ctrl\+Alt\+space repeat=false \{ spawn "earshot" "toggle"; \}[\s\S]*F9 \{ spawn "touch"[\s\S]*Mod\+T/,
  ],
  [
    'cosmic',
    '.config/cosmic/com.system76.CosmicSettings.Shortcuts/v1/custom',
    '{\n    (modifiers: [Super], key: "t"): Spawn("foot"),\n}\n',
    /^\{[\s\S]*\(modifiers: \[Ctrl, Alt\], key: "space".*Spawn\("earshot toggle"\),[\s\S]*"foot"/,
  ],
] as const)(
  "%s gets the keys once, among the user's own, and loses only them",
  async (name, path, own, bound) => {
    const file = join(useEnv(), path);
    writeFiles('/', { [file]: own });
    const plan = TARGETS[name](wishes('earshot'));
    await install(plan);
    await install(plan);
    expect(readFileSync(file, 'utf8')).toMatch(bound);
    expect(readFileSync(file, 'utf8').match(/toggle/g)).toHaveLength(1);
    await uninstall(plan);
    expect(readFileSync(file, 'utf8')).toBe(own);
  },
);
