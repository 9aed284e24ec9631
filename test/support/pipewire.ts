import { type ChildProcess, execFile } from 'node:child_process';
import { once } from 'node:events';
import { existsSync } from 'node:fs';
import { mkdir, writeFile } from 'node:fs/promises';
import { setPriority } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { endProcess, type Scope } from './scope.ts';
import { until } from './wait.ts';

export const PIPEWIRE_TOOLS = [
  'pipewire',
  'pipewire-pulse',
  'wireplumber',
  'pactl',
  'parec',
  'pw-play',
  'dbus-daemon',
  'sox',
];

const nullNode = (name: string, description: string, mediaClass: string) =>
  `{ factory.name = support.null-audio-sink node.name = ${name} node.description = "${description}" media.class = ${mediaClass} audio.position = [ FL FR ] }`;

const FILES = {
  'pipewire/pipewire.conf.d/test.conf': `
    context.properties = { default.clock.rate = 48000 default.clock.quantum = 2048 default.clock.min-quantum = 2048 }
    context.objects = [
      { factory = adapter args = ${nullNode('test_speakers', 'Test Speakers', 'Audio/Sink')} }
      { factory = adapter args = ${nullNode('test_mic', 'Test Mic', 'Audio/Source/Virtual')} }
    ]`,
  // Keep WirePlumber off real hardware: the first two for 0.4, the last for 0.5.
  'wireplumber/bluetooth.lua.d/90-enable-all.lua': '',
  'wireplumber/main.lua.d/60-test.lua':
    'alsa_monitor.enabled=false v4l2_monitor.enabled=false libcamera_monitor.enabled=false',
  'wireplumber/wireplumber.conf.d/test.conf':
    'wireplumber.profiles = { main = { hardware.audio = disabled hardware.bluetooth = disabled hardware.video-capture = disabled } }',
};

/** A private PipeWire, Pulse server and session bus, with the source `test_mic` and the sink `test_speakers`. */
export class PipeWire {
  readonly env: NodeJS.ProcessEnv;
  private readonly dir: string;
  private servers: ChildProcess[] = [];
  private plays = 0;

  private constructor(private readonly scope: Scope) {
    this.dir = scope.folder();
    this.env = {
      XDG_RUNTIME_DIR: this.dir,
      PIPEWIRE_RUNTIME_DIR: this.dir,
      PULSE_SERVER: `unix:${this.dir}/pulse/native`,
      DBUS_SESSION_BUS_ADDRESS: `unix:path=${this.dir}/bus`,
    };
  }

  static async start(scope: Scope): Promise<PipeWire> {
    const rig = new PipeWire(scope);
    for (const [name, text] of Object.entries(FILES)) {
      await mkdir(dirname(join(rig.dir, name)), { recursive: true });
      await writeFile(join(rig.dir, name), text);
    }
    rig.spawn('dbus-daemon', '--session', '--nofork', `--address=${rig.env.DBUS_SESSION_BUS_ADDRESS}`);
    await until('the session bus', () => existsSync(join(rig.dir, 'bus')));
    await rig.up();
    return rig;
  }

  async up(): Promise<void> {
    this.servers = [this.spawn('pipewire')];
    await until('PipeWire', () => this.run('pw-link', '-i'));
    this.servers.push(this.spawn('wireplumber'), this.spawn('pipewire-pulse'));
    await until('the test microphone', async () => {
      await this.run('pactl', 'set-default-sink', 'test_speakers');
      await this.run('pactl', 'set-default-source', 'test_mic');
      const ports = (await this.run('pw-link', '-i')).stdout;
      return (
        ports.includes('test_mic:input_FR') &&
        /test_mic/.test((await this.run('pactl', 'get-default-source')).stdout)
      );
    });
  }

  async down(): Promise<void> {
    await Promise.all(this.servers.map((server) => endProcess(server)));
  }

  /** Freezes or thaws the server, which looks to a client like a machine asleep. */
  signal(signal: 'SIGSTOP' | 'SIGCONT'): void {
    this.servers[0]?.kill(signal);
  }

  /** Adds a device, and gives the function that unplugs it. */
  async plugIn(
    name: string,
    mediaClass = 'Audio/Source/Virtual',
    description = name,
    channelMap = 'front-left,front-right',
  ): Promise<() => Promise<unknown>> {
    const properties = `sink_properties='device.description="${description}"'`;
    const node = [`sink_name=${name}`, `media.class=${mediaClass}`, `channel_map=${channelMap}`, properties];
    const { stdout } = await this.run('pactl', 'load-module', 'module-null-sink', ...node);
    await until(name, async () => (await this.run('pw-link', '-i')).stdout.includes(`${name}:`));
    return () => this.run('pactl', 'unload-module', stdout.trim());
  }

  /** Plays a file into a source or a sink, after 0.5 s of silence, and resolves when it has ended. */
  async play(file: string, target = 'test_mic'): Promise<void> {
    const name = `play${++this.plays}`;
    const padded = join(this.dir, `${name}.wav`);
    await this.run('sox', '-D', file, '-r', '48000', '-c', '2', padded, 'pad', '0.5', '0.2');
    const ended = once(this.spawn('pw-play', '--target', '0', '-P', `{ node.name=${name} }`, padded), 'exit');
    await until('the player', async () =>
      (await this.run('pw-link', '-o')).stdout.includes(`${name}:output_FR`),
    );
    const ports = (await this.run('pw-link', '-i')).stdout
      .split('\n')
      .filter((port) => port.startsWith(`${target}:`) && /F[LR]$/.test(port));
    await Promise.all(ports.map((port) => this.run('pw-link', `${name}:output_${port.slice(-2)}`, port)));
    await ended;
  }

  run(command: string, ...args: string[]): Promise<{ stdout: string }> {
    return promisify(execFile)(command, args, { env: this.serverEnv(), timeout: 20_000 });
  }

  private spawn(command: string, ...args: string[]): ChildProcess {
    const child = this.scope.spawn(command, args, { env: this.serverEnv() });
    try {
      setPriority(child.pid as number, -15);
    } catch {
      // Only root may. It makes dropped periods rarer on a busy machine.
    }
    return child;
  }

  private serverEnv(): NodeJS.ProcessEnv {
    const own = { XDG_CONFIG_HOME: this.dir, XDG_STATE_HOME: this.dir };
    return {
      ...process.env,
      ...this.env,
      ...own,
      DBUS_SYSTEM_BUS_ADDRESS: this.env.DBUS_SESSION_BUS_ADDRESS,
    };
  }
}
