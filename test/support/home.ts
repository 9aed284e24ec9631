import { type ChildProcess, execFile } from 'node:child_process';
import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { places } from '../../src/config/places.ts';
import { type Client, connect } from '../../src/engine/client.ts';
import type { EngineEvent, EventOf, EventType } from '../../src/engine/events.ts';
import type { Status } from '../../src/engine/status.ts';
import type { SessionData } from '../../src/session/types.ts';
import type { Scope } from './scope.ts';
import { until } from './wait.ts';

export const MAIN = fileURLToPath(new URL('../../dist/main.js', import.meta.url));

/** What would lead a test to the developer's own desktop, audio server or accounts. */
const PERSONAL =
  /^(DISPLAY|WAYLAND_DISPLAY|SWAYSOCK|TMUX.*|SSH_.*|PULSE_.*|PIPEWIRE_.*|JACK_.*|DBUS_.*|XDG_(?!CACHE).*|EARSHOT_.*|AWS_.*|.*_API_KEY|CI|NO_COLOR|NODE_ENV)$/;

export interface Finished {
  readonly code: number;
  readonly stdout: string;
  readonly stderr: string;
}

/** A throwaway `EARSHOT_HOME` in which to run the built program. Only the model cache is shared. */
export class Home {
  readonly dir: string;
  readonly env: NodeJS.ProcessEnv;

  constructor(
    readonly scope: Scope,
    env: NodeJS.ProcessEnv = {},
    /** Which copy of the program runs, and as whom. */
    private readonly program: { main: string; uid?: number; gid?: number } = { main: MAIN },
  ) {
    this.dir = scope.folder();
    this.env = {
      ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !PERSONAL.test(name))),
      LANG: 'C.UTF-8',
      XDG_RUNTIME_DIR: this.dir,
      XDG_CONFIG_HOME: join(this.dir, 'xdg-config'),
      JACK_DEFAULT_SERVER: 'earshot-none',
      EARSHOT_HOME: this.dir,
      AWS_CONFIG_FILE: join(this.dir, 'aws-config'),
      AWS_SHARED_CREDENTIALS_FILE: join(this.dir, 'aws-credentials'),
      ...env,
    };
  }

  configure(config: object): Promise<void> {
    return writeFile(places(this.env).config, JSON.stringify(config));
  }

  run(...args: string[]): Promise<Finished> {
    return new Promise((resolve) => {
      const { main, ...user } = this.program;
      const options = { ...user, env: this.env, maxBuffer: 1 << 28 };
      const child = execFile(process.execPath, [main, ...args], options, (error, stdout, stderr) =>
        resolve({ code: error ? Number(error.code ?? -1) : 0, stdout, stderr }),
      );
      this.scope.defer(() => child.kill());
    });
  }

  /** Runs a command with `--json`. It must succeed. */
  // biome-ignore lint/suspicious/noExplicitAny: the test asserts the shape
  async json(...args: string[]): Promise<any> {
    const { code, stdout, stderr } = await this.run(...args, '--json');
    if (code !== 0) throw new Error(`earshot ${args.join(' ')} gave ${code}: ${stderr}`);
    return JSON.parse(stdout);
  }

  /** Starts a command that keeps running. Its stdin is a pipe. */
  spawn(...args: string[]): ChildProcess {
    const { main, ...user } = this.program;
    return this.scope.spawn(process.execPath, [main, ...args], {
      ...user,
      env: this.env,
      stdio: ['pipe', 'ignore', 'ignore'],
    });
  }

  async daemon(...args: string[]): Promise<Engine & { readonly process: ChildProcess }> {
    const child = this.spawn('daemon', ...args);
    return Object.assign(await this.attach(), { process: child });
  }

  /** Waits for an engine in this home and subscribes to its events. */
  async attach(): Promise<Engine> {
    const engine = new Engine(await until('the engine', () => connect(places(this.env).socket)));
    this.scope.defer(engine.client.close);
    await engine.client.request('subscribe', { topics: ['events'] });
    return engine;
  }
}

export class Engine {
  readonly events: EngineEvent[] = [];
  readonly request: Client['request'];

  constructor(readonly client: Client) {
    this.request = client.request;
    client.onEvent((event) => this.events.push(event));
  }

  /** Waits for a status that passes `test`. */
  status(test: (status: Status) => unknown = () => true): Promise<Status> {
    return until(`a status with ${test}`, async () => {
      const status = await this.request('status');
      return Boolean(test(status)) && status;
    });
  }

  all<Type extends EventType>(type: Type): EventOf<Type>[] {
    return this.events.filter((event) => event.type === type) as EventOf<Type>[];
  }

  /** Waits for an event, counting those already received. */
  event<Type extends EventType>(type: Type, test: (event: EventOf<Type>) => unknown = () => true) {
    return until(`a ${type} event with ${test}`, () => this.all(type).find(test));
  }
}

export async function readSessionFile(dir: string): Promise<SessionData> {
  return JSON.parse(await readFile(join(dir, 'session.json'), 'utf8'));
}
