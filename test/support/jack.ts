import { type ChildProcess, execFile, type StdioOptions } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { promisify } from 'node:util';
import { endProcess, type Scope } from './scope.ts';
import { until } from './wait.ts';

export const JACK_TOOLS = ['jackd', 'jack_lsp', 'jack_thru', 'jack_capture', 'jack-stdin', 'sox'];

const REGISTRY = '/dev/shm/jack-shm-registry';

/**
 * A machine has room for eight JACK servers. One that crashes keeps its slot until a server of the same name
 * starts, and jackd often crashes or hangs when it is stopped just after a client. So a rig takes the name of a
 * dead rig before a new one. A slot holds a process id, and then the name.
 */
function abandonedName(): string | undefined {
  if (!existsSync(REGISTRY)) return undefined;
  const registry = readFileSync(REGISTRY);
  const slots = registry
    .toString('latin1')
    .matchAll(new RegExp(`jack-${process.getuid?.()}:(es-\\w+):`, 'g'));
  return [...slots].find((slot) => !existsSync(`/proc/${registry.readInt32LE(slot.index - 4)}`))?.[1];
}

/** A private jackd on the dummy driver. What is played comes out of `mic:output_1` and `mic:output_2`. */
export class Jack {
  static readonly INPUT = 'jack:mic:output_1,mic:output_2';
  readonly env: NodeJS.ProcessEnv;
  private readonly dir: string;
  private readonly name: string;
  private server: ChildProcess | undefined;
  private mic: ChildProcess | undefined;

  private constructor(private readonly scope: Scope) {
    this.dir = scope.folder();
    this.name = abandonedName() ?? basename(this.dir);
    this.env = { JACK_DEFAULT_SERVER: this.name, JACK_NO_START_SERVER: '1', JACK_NO_AUDIO_RESERVATION: '1' };
  }

  static async start(scope: Scope): Promise<Jack> {
    const rig = new Jack(scope);
    scope.defer(() => {
      for (const name of readdirSync('/dev/shm'))
        if (name.includes(rig.name)) rmSync(join('/dev/shm', name), { force: true });
    });
    await rig.up();
    return rig;
  }

  async up(): Promise<void> {
    // In sync mode the server waits for a late client instead of dropping its period.
    const options = [
      '-n',
      this.name,
      '--no-realtime',
      '-S',
      '-t',
      '2000',
      '-d',
      'dummy',
      '-r',
      '48000',
      '-p',
      '1024',
    ];
    const server = this.spawn('jackd', options, ['ignore', 'ignore', 'pipe']);
    this.server = server;
    let complaints = '';
    server.stderr?.on('data', (chunk) => {
      complaints += chunk;
    });
    await until('jackd', () => server.stderr?.closed || this.run('jack_lsp'));
    if (server.stderr?.closed) throw new Error(`jackd did not start: ${complaints}`);
    await this.plugIn();
  }

  async down(signal?: NodeJS.Signals): Promise<void> {
    for (const child of [this.server, this.mic]) if (child) await endProcess(child, signal);
  }

  async plugIn(): Promise<void> {
    this.mic = this.spawn('jack_thru', ['mic']);
    await until('the microphone ports', async () =>
      (await this.run('jack_lsp')).stdout.includes('mic:output_2'),
    );
  }

  async unplug(): Promise<void> {
    if (this.mic) await endProcess(this.mic);
  }

  /** Resolves when the file has ended. */
  async play(file: string): Promise<void> {
    const raw = join(this.dir, 'playing.f32');
    await this.run('sox', '-D', file, '-t', 'f32', '-r', '48000', '-c', '2', raw, 'pad', '0.5', '0.2');
    const options = ['-q', '-e', 'float', '-S', '262144', '-f', raw, 'mic:input_1', 'mic:input_2'];
    await once(this.spawn('jack-stdin', options), 'exit');
  }

  private run(command: string, ...args: string[]): Promise<{ stdout: string }> {
    return promisify(execFile)(command, args, { env: { ...process.env, ...this.env }, timeout: 20_000 });
  }

  private spawn(command: string, args: string[], stdio: StdioOptions = 'ignore'): ChildProcess {
    return this.scope.spawn(command, args, { env: { ...process.env, ...this.env }, stdio });
  }
}
