import { type ChildProcess, execFile } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import dbus from 'dbus-native';
import type { Scope } from './scope.ts';

export const BUS_TOOLS = ['dbus-daemon', 'dbus-send'];

export interface ShownNotification {
  readonly title: string;
  readonly body: string;
  readonly id: number;
}

/** Shared by all servers, because a process remembers its ids from one test to the next. */
let lastId = 0;

/** A private D-Bus session bus, which starts no service by itself. */
export class Bus {
  private constructor(
    private readonly scope: Scope,
    readonly env: { readonly DBUS_SESSION_BUS_ADDRESS: string },
    readonly daemon: ChildProcess,
  ) {}

  static async start(scope: Scope): Promise<Bus> {
    const dir = scope.folder();
    const address = `unix:path=${dir}/bus`;
    writeFileSync(
      join(dir, 'bus.conf'),
      `<busconfig><type>session</type><listen>${address}</listen><policy context="default">
       <allow send_destination="*"/><allow receive_sender="*"/><allow own="*"/></policy></busconfig>`,
    );
    const args = ['--nofork', '--print-address', `--config-file=${dir}/bus.conf`];
    const daemon = scope.spawn('dbus-daemon', args, { stdio: ['ignore', 'pipe', 'ignore'] });
    await once(daemon.stdout as NodeJS.ReadableStream, 'data');
    return new Bus(scope, { DBUS_SESSION_BUS_ADDRESS: address }, daemon);
  }

  /** Calls a method of omega-13's interface as its hotkeys do, and gives the answer: `boolean true`. */
  async callOmega13(method: string): Promise<string> {
    const name = 'org.omega13.Recorder';
    const args = [
      '--session',
      '--print-reply',
      `--dest=${name}`,
      '/org/omega13/Recorder',
      `${name}.${method}`,
    ];
    const { stdout } = await promisify(execFile)('dbus-send', args, { env: { ...process.env, ...this.env } });
    return stdout.trim().split('\n').at(-1)?.trim() ?? '';
  }

  /** Stands in for a desktop's screen saver, which is locked while `active` is true. */
  async serveScreenSaver(): Promise<{ active: boolean }> {
    const [name, screen] = ['org.freedesktop.ScreenSaver', { active: false }];
    const bus = dbus.sessionBus({ busAddress: this.env.DBUS_SESSION_BUS_ADDRESS });
    bus.connection.on('error', () => {});
    this.scope.defer(() => bus.close());
    bus.exportInterface({ GetActive: () => screen.active }, '/org/freedesktop/ScreenSaver', {
      name,
      methods: { GetActive: ['', 'b', [], []] },
    });
    await bus.requestName(name, 0);
    return screen;
  }

  /** Stands in for the desktop's notification server. The list grows as notifications come. */
  async serveNotifications(capabilities = ['body', 'body-markup']): Promise<ShownNotification[]> {
    const name = 'org.freedesktop.Notifications';
    const shown: ShownNotification[] = [];
    const bus = dbus.sessionBus({ busAddress: this.env.DBUS_SESSION_BUS_ADDRESS });
    bus.connection.on('error', () => {});
    this.scope.defer(() => bus.close());
    const server = {
      GetCapabilities: () => capabilities,
      GetServerInformation: () => ['test server', 'test', '1', '1.2'],
      Notify(_app: string, replaces: number, _icon: string, title: string, body: string) {
        const id = replaces || ++lastId;
        shown.push({ title, body, id });
        return id;
      },
    };
    bus.exportInterface(server, '/org/freedesktop/Notifications', {
      name,
      methods: {
        GetCapabilities: ['', 'as', [], []],
        GetServerInformation: ['', 'ssss', [], []],
        Notify: ['susssasa{sv}i', 'u', [], []],
      },
    });
    await bus.requestName(name, 0);
    return shown;
  }
}
