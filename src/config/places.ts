// Hotkey commands load this file. Importing a built-in module as ESM evaluates all of its lazy
// exports, which costs milliseconds, so it takes them directly.
const { homedir, tmpdir } = process.getBuiltinModule('node:os');
const { isAbsolute, join, resolve } = process.getBuiltinModule('node:path');

export interface Places {
  readonly config: string;
  /** API keys and the server token. */
  readonly secrets: string;
  /** What Earshot notes for itself. */
  readonly state: string;
  readonly scratch: string;
  readonly saved: string;
  /** Imported originals. */
  readonly raw: string;
  readonly run: string;
  readonly logs: string;
  readonly models: string;
  /** Anything that can be deleted, such as uploads to the server. */
  readonly cache: string;
  readonly socket: string;
  readonly pidFile: string;
  /** A hotkey that repeats touches this, which costs far less than a command. */
  readonly talkFile: string;
}

/** Linux allows 107 bytes in a socket's path and macOS 103. */
const MAX_SOCKET_PATH_BYTES = 103;

/** Where Earshot keeps things. `scratch` and `saved` are defaults: see `sessionFolders`. */
export function places(env: NodeJS.ProcessEnv = process.env): Places {
  const xdg = (name: string, fallback: string) => {
    const value = env[name];
    return join(value && isAbsolute(value) ? value : join(homedir(), fallback), 'earshot');
  };
  const home = env.EARSHOT_HOME ? expandPath(env.EARSHOT_HOME) : undefined;
  const config = home ?? xdg('XDG_CONFIG_HOME', '.config');
  const state = home ?? xdg('XDG_STATE_HOME', '.local/state');
  const cache = xdg('XDG_CACHE_HOME', '.cache');
  const run = home || !env.XDG_RUNTIME_DIR ? join(state, 'run') : join(env.XDG_RUNTIME_DIR, 'earshot');
  return {
    config: join(config, 'config.json'),
    secrets: join(config, 'secrets.json'),
    state: join(state, 'state.json'),
    scratch: join(state, 'sessions'),
    saved: home ? join(home, 'saved') : join(homedir(), 'Recordings'),
    raw: join(home ?? xdg('XDG_DATA_HOME', '.local/share'), 'raw'),
    run,
    logs: join(state, 'logs'),
    models: join(cache, 'models'),
    cache: home ? join(home, 'cache') : cache,
    socket: socketIn(run),
    pidFile: join(run, 'earshot.pid'),
    talkFile: join(run, 'talk'),
  };
}

/** An absolute path from one that may be relative or start with `~` or `$HOME`. */
export function expandPath(path: string): string {
  return resolve(path.replace(/^(~|\$HOME|\$\{HOME\})(?=$|[/\\])/, () => homedir()));
}

function socketIn(run: string): string {
  const path = join(run, 'earshot.sock');
  if (process.platform !== 'win32' && Buffer.byteLength(path) <= MAX_SOCKET_PATH_BYTES) return path;
  const id = process
    .getBuiltinModule('node:crypto')
    .createHash('sha256')
    .update(run)
    .digest('hex')
    .slice(0, 16);
  if (process.platform === 'win32') return `\\\\.\\pipe\\earshot-${id}`;
  return join(tmpdir(), `earshot-${process.getuid?.()}`, `${id}.sock`);
}
