import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Home } from '../support/home.ts';
import { toolFolder, writeFiles } from '../support/outputs.ts';
import { testScope } from '../support/test-scope.ts';

function homeWith(env: NodeJS.ProcessEnv = {}, systemctl = '') {
  const [dir, tools] = [testScope().folder(), toolFolder([], { systemctl })];
  const own = {
    HOME: dir,
    XDG_CONFIG_HOME: dir,
    PATH: tools.path,
    DESKTOP_SESSION: '',
    I3SOCK: '',
    HYPRLAND_INSTANCE_SIGNATURE: '',
  };
  return { home: new Home(testScope(), { ...own, ...env }), dir, tools };
}

test('with no desktop it prints every target, and changes nothing', async () => {
  const { home, dir, tools } = homeWith();
  const { code, stdout } = await home.run('setup', '--set', 'global_hotkey=<super>+r');
  expect(code).toBe(0);
  expect(stdout.match(/^### .*/gm)?.join('')).toBe(
    '### systemd### hyprland### sway### i3### gnome### kde### niri### cosmic',
  );
  for (const key of ['SUPER, r,', 'Mod4+r', '<Super>r', 'Super+r', 'talk start'])
    expect(stdout).toContain(key);
  expect([readdirSync(dir), tools.calls()]).toEqual([[], []]);
});

test('it installs and uninstalls for the desktop that is running', async () => {
  const { home, dir } = homeWith({ XDG_CURRENT_DESKTOP: 'sway' });
  const [unit, config] = [join(dir, 'systemd/user/earshot.service'), join(dir, 'sway/config')];
  writeFiles(dir, { 'sway/config': 'mine\n' });
  expect((await home.json('setup', '--install')).targets).toMatchObject([
    { target: 'systemd', state: 'installed' },
    { target: 'sway', state: 'installed' },
  ]);
  expect(readFileSync(unit, 'utf8')).toMatch(/^ExecStart=\/usr\/bin\/env EARSHOT_HOME=.*main\.js'? daemon$/m);
  expect(readFileSync(config, 'utf8')).toMatch(/^mine\n.*Control\+Mod1\+space exec .* toggle\n/s);
  await home.json('setup', '--uninstall');
  expect([existsSync(unit), readFileSync(config, 'utf8')]).toEqual([false, 'mine\n']);
});

test('a target that fails does not stop the others', async () => {
  const { home } = homeWith({}, 'echo no bus >&2; exit 1');
  const { code, stdout, stderr } = await home.run('setup', 'systemd', 'KDE', '--install');
  expect([code, stdout, stderr]).toEqual([
    1,
    expect.stringMatching(/^kde: installed/),
    expect.stringMatching(/systemd: .*no bus/),
  ]);
});

test.each([[['xfce']], [['--set', 'global_hotkey=<hyper>+q']], [['--install', '--uninstall']]])(
  'setup %j is wrong usage',
  async (args) => {
    expect((await homeWith().home.run('setup', ...args)).code).toBe(2);
  },
);
