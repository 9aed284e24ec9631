import { type ChildProcess, execFile, execFileSync, type SpawnOptions } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  writeFileSync,
} from 'node:fs';
import { dirname, join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import dbus, { type MessageBus } from 'dbus-native';
import { methodsOf } from '../../src/desktop/bus.ts';
import { Home, MAIN } from './home.ts';
import type { Scope } from './scope.ts';
import { until } from './wait.ts';

const SHARED_TOOLS = ['dbus-daemon', 'gjs', 'Xwayland', 'pipewire'];
export const GNOME_TOOLS = [...SHARED_TOOLS, 'gnome-shell', 'gsettings'];
export const KDE_TOOLS = [...SHARED_TOOLS, 'kwin_wayland', 'wl-copy'];
/** Linux's key codes. */
export const KEY = {
  escape: 1,
  ctrl: 29,
  a: 30,
  shift: 42,
  alt: 56,
  space: 57,
  capsLock: 58,
  f9: 67,
} as const;

const NOBODY = 65_534;
const USER = process.getuid?.() === 0 ? { uid: NOBODY, gid: NOBODY } : {};

/** A whole headless desktop on Wayland, of a user who is not root. Its one window is a GTK text field. */
export abstract class FullDesktop {
  /** As the window last reported it. */
  readonly field: { text: string; focused: boolean; clipboard?: string | number } = {
    text: '',
    focused: false,
  };
  readonly keys: string[] = [];
  focusLosses = 0;
  onText = () => {};
  protected readonly dir: string;
  protected readonly env: NodeJS.ProcessEnv;
  protected bus!: MessageBus;
  private window: ChildProcess | undefined;

  protected constructor(
    protected readonly scope: Scope,
    name: string,
  ) {
    this.dir = scope.folder();
    if (USER.uid) chownSync(this.dir, NOBODY, NOBODY);
    this.env = {
      PATH: process.env.PATH,
      LANG: 'C.UTF-8',
      HOME: this.dir,
      XDG_RUNTIME_DIR: this.dir,
      XDG_CONFIG_HOME: join(this.dir, '.config'),
      XDG_CACHE_HOME: join(this.dir, 'cache'),
      XDG_CURRENT_DESKTOP: name,
      XDG_SESSION_TYPE: 'wayland',
      XDG_DESKTOP_PORTAL_DIR: join(this.dir, 'portals'),
      WAYLAND_DISPLAY: 'wayland-0',
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${this.dir}/session`,
      DBUS_SYSTEM_BUS_ADDRESS: `unix:path=${this.dir}/system`,
      LIBGL_ALWAYS_SOFTWARE: '1',
      NO_AT_BRIDGE: '1',
      QT_QPA_PLATFORM: 'wayland',
      QT_QUICK_BACKEND: 'software',
    };
    // With both installed, one desktop's portal would stand in for what the other's lacks.
    const portal = `portals/${name.toLowerCase()}.portal`;
    mkdirSync(join(this.dir, 'portals'));
    copyFileSync(`/usr/share/xdg-desktop-portal/${portal}`, join(this.dir, portal));
  }

  /** The user's own keyboard. */
  abstract key(code: number, isDown: boolean): Promise<unknown>;
  /** Resolves once the screen is locked, for good. */
  abstract lock(): Promise<unknown>;

  async tap(code: number): Promise<void> {
    await this.key(code, true);
    await this.key(code, false);
  }

  order(name: 'clear' | 'copy' | 'copyPicture' | 'look', value?: unknown): void {
    this.window?.stdin?.write(`${JSON.stringify([name, value])}\n`);
  }

  /** The clipboard as the window sees it: text, or the width of a picture. */
  async clipboard(): Promise<string | number | undefined> {
    this.field.clipboard = undefined;
    this.order('look');
    await until('the clipboard', () => this.field.clipboard !== undefined);
    return this.field.clipboard;
  }

  /** A home of the desktop's user, with a copy of the program that they can read wherever the checkout is. */
  home(): Home {
    const [root, copy] = [dirname(dirname(MAIN)), join(this.dir, 'earshot')];
    const native = readdirSync(join(root, 'node_modules')).filter((name) =>
      /^(sherpa|koffi|@koromix)/.test(name),
    );
    mkdirSync(copy, { recursive: true });
    const paths = ['dist', 'package.json', ...native.map((name) => `node_modules/${name}`)];
    execFileSync('cp', ['-ru', '--parents', ...paths, copy], { cwd: root });
    const home = new Home(this.scope, this.env, { main: join(copy, 'dist/main.js'), ...USER });
    if (USER.uid) chownSync(home.dir, NOBODY, NOBODY);
    return home;
  }

  protected async startBuses(): Promise<void> {
    for (const name of ['session', 'system']) {
      const services = name === 'session' ? '<type>session</type><standard_session_servicedirs/>' : '';
      const rules = ['user', 'own', 'send_destination', 'receive_sender'].map(
        (rule) => `<allow ${rule}="*"/>`,
      );
      const file = join(this.dir, `${name}.conf`);
      writeFileSync(
        file,
        `<busconfig>${services}<listen>unix:path=${this.dir}/${name}</listen><policy context="default">${rules.join('')}</policy></busconfig>`,
      );
      this.spawn('dbus-daemon', ['--nofork', `--config-file=${file}`]);
      await until(`the ${name} bus`, () => existsSync(join(this.dir, name)));
    }
    this.bus = this.connectTo('session');
    this.spawn('pipewire');
  }

  protected connectTo(name: string): MessageBus {
    const bus = dbus.sessionBus({ busAddress: `unix:path=${this.dir}/${name}` });
    bus.connection.on('error', () => {});
    this.scope.defer(() => bus.connection.stream.destroy());
    return bus;
  }

  protected owned(name: string): Promise<unknown> {
    return until(name, () => this.bus.invokeDbus({ member: 'NameHasOwner', signature: 's', body: [name] }));
  }

  protected async openField(): Promise<void> {
    const script = readFileSync(new URL('text-field.js', import.meta.url), 'utf8');
    this.window = this.spawn('gjs', ['-c', script], { stdio: ['pipe', 'pipe', 'inherit'] });
    createInterface(this.window.stdout as Readable).on('line', (line) => {
      const { key, ...news } = JSON.parse(line);
      Object.assign(this.field, news);
      if (key) this.keys.push(key);
      if (news.focused === false) this.focusLosses++;
      if (news.text) this.onText();
    });
    // Escape leaves GNOME's overview. A window may set the clipboard only once it has had a key.
    await until('the window to have the keyboard', async () => {
      await this.tap(KEY.escape);
      return this.field.focused && this.keys.length > 0;
    });
    this.focusLosses = 0;
  }

  /** In a group of its own, which ends with it: the bus's holds the services that it started. */
  protected spawn(command: string, args: string[] = [], options: SpawnOptions = {}): ChildProcess {
    const child = this.scope.spawn(command, args, {
      ...USER,
      cwd: this.dir,
      env: this.env,
      detached: true,
      ...options,
    });
    this.scope.defer(() => {
      try {
        process.kill(-(child.pid as number), 'SIGKILL');
      } catch {
        // All of it has ended.
      }
    });
    return child;
  }

  protected run(command: string, ...args: string[]): Promise<unknown> {
    return promisify(execFile)(command, args, { ...USER, cwd: this.dir, env: this.env });
  }
}

export class Gnome extends FullDesktop {
  private keyboard!: ReturnType<typeof methodsOf>;

  static async start(scope: Scope, layout = 'us'): Promise<Gnome> {
    const rig = new Gnome(scope, 'GNOME');
    await rig.startBuses();
    await rig.serveDisplayManager();
    // Mutter refuses an X11 socket folder that not everybody may write to.
    if (mkdirSync('/tmp/.X11-unix', { recursive: true })) chmodSync('/tmp/.X11-unix', 0o1777);
    for (const [schema, key, value] of [
      ['shell', 'welcome-dialog-last-shown-version', "'999'"],
      ['desktop.interface', 'enable-animations', 'false'],
      ['desktop.session', 'idle-delay', '0'],
      ['desktop.input-sources', 'sources', `[('xkb', '${layout}')]`],
    ] as const)
      await rig.run('gsettings', 'set', `org.gnome.${schema}`, key, value);
    const args =
      '--headless --wayland --sm-disable --virtual-monitor 800x600 --wayland-display wayland-0'.split(' ');
    let log = '';
    rig.spawn('gnome-shell', args, { stdio: ['ignore', 'ignore', 'pipe'] }).stderr?.on('data', (text) => {
      log += text;
    });
    await until('GNOME Shell', () => log.includes('GNOME Shell started'));
    rig.env.DISPLAY = /public X11 display (:\d+)/.exec(log)?.[1];
    rig.env.XAUTHORITY = join(
      rig.dir,
      readdirSync(rig.dir).find((name) => name.includes('Xwaylandauth')) ?? '',
    );
    const remote = 'org.gnome.Mutter.RemoteDesktop';
    const session = await methodsOf(
      rig.bus,
      remote,
      `/${remote.replaceAll('.', '/')}`,
      remote,
    )<string>('CreateSession');
    rig.keyboard = methodsOf(rig.bus, remote, session, `${remote}.Session`);
    await rig.keyboard('Start');
    rig.spawn('/usr/libexec/gsd-media-keys');
    await rig.owned('org.gnome.SettingsDaemon.MediaKeys');
    await rig.openField();
    return rig;
  }

  key(code: number, isDown: boolean): Promise<unknown> {
    return this.keyboard('NotifyKeyboardKeycode', 'ub', code, isDown);
  }

  async lock(): Promise<unknown> {
    const call = methodsOf(
      this.bus,
      'org.gnome.Shell.ScreenShield',
      '/org/gnome/ScreenSaver',
      'org.gnome.ScreenSaver',
    );
    call('Lock').catch(() => {});
    return until('the lock', () => call('GetActive'));
  }

  /** The shell has a lock screen only where a display manager answers. */
  private async serveDisplayManager(): Promise<void> {
    const [bus, name] = [this.connectTo('system'), 'org.gnome.DisplayManager'];
    bus.exportInterface({ Version: '43.0' }, '/org/gnome/DisplayManager/Manager', {
      name: `${name}.Manager`,
      methods: {},
      properties: { Version: 's' },
    });
    await bus.requestName(name, 0);
  }
}

export class Kde extends FullDesktop {
  private send!: (object: number, opcode: number, ...args: (number | string)[]) => void;

  static async start(scope: Scope, layout = 'us'): Promise<Kde> {
    const rig = new Kde(scope, 'KDE');
    Object.assign(rig.env, { KDE_FULL_SESSION: 'true', KDE_SESSION_VERSION: '5' });
    await rig.run('mkdir', '.config');
    writeFileSync(join(rig.dir, '.config/kxkbrc'), `[Layout]\nUse=true\nLayoutList=${layout}\n`);
    await rig.startBuses();
    // The installed file asks for a capability that a container may lack, and a copy does not.
    const kwin = join(rig.dir, 'kwin_wayland');
    copyFileSync('/usr/bin/kwin_wayland', kwin);
    const { WAYLAND_DISPLAY: _, QT_QPA_PLATFORM: __, ...env } = rig.env;
    rig.spawn(kwin, ['--virtual', '--socket', 'wayland-0'], {
      env: { ...env, KWIN_WAYLAND_NO_PERMISSION_CHECKS: '1' },
    });
    await rig.owned('org.kde.KWin');
    await rig.plugInKeyboard();
    await rig.openField();
    return rig;
  }

  async key(code: number, isDown: boolean): Promise<void> {
    this.send(FAKE_INPUT, 10, code, Number(isDown));
  }

  async lock(): Promise<unknown> {
    const name = 'org.freedesktop.ScreenSaver';
    const call = methodsOf(this.bus, name, '/ScreenSaver', name);
    call('Lock').catch(() => {});
    return until('the lock', () => call('GetActive'));
  }

  /** Through KWin's protocol `org_kde_kwin_fake_input`. */
  private async plugInKeyboard(): Promise<void> {
    // KWin offers it only to a process that it may look into, and so to none of root's.
    const relay = "process.stdin.pipe(require('node:net').connect('wayland-0')).pipe(process.stdout)";
    const { stdin, stdout } = this.spawn(process.execPath, ['-e', relay], {
      stdio: ['pipe', 'pipe', 'ignore'],
    });
    const word = (value: number) => Buffer.from(Uint32Array.of(value).buffer);
    const encode = (arg: number | string) =>
      typeof arg === 'number'
        ? [word(arg)]
        : [word(arg.length + 1), Buffer.from(arg.padEnd((arg.length + 4) & ~3, '\0'))];
    this.send = (object, opcode, ...args) => {
      const body = Buffer.concat(args.flatMap(encode));
      stdin?.write(Buffer.concat([word(object), word(((body.length + 8) << 16) | opcode), body]));
    };
    let globals = Buffer.alloc(0);
    stdout?.on('data', (bytes: Buffer) => {
      globals = Buffer.concat([globals, bytes]);
    });
    const name = 'org_kde_kwin_fake_input';
    this.send(1, 1, REGISTRY);
    await until('the fake input', () => globals.includes(name));
    this.send(REGISTRY, 0, globals.readUInt32LE(globals.indexOf(name) - 8), name, 4, FAKE_INPUT);
    this.send(FAKE_INPUT, 0, 'tests', 'a keyboard');
  }
}

const [REGISTRY, FAKE_INPUT] = [2, 3];
