import { type ChildProcess, execFile, type SpawnOptions, spawn } from 'node:child_process';
import { accessSync, constants, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

/** Where a system tool is on PATH, if it is. */
export function findTool(name: string): string | undefined {
  const file = process.platform === 'win32' ? `${name}.exe` : name;
  return (process.env.PATH ?? '')
    .split(delimiter)
    .filter(Boolean)
    .map((folder) => join(folder, file))
    .find(isExecutable);
}

interface RunOptions {
  readonly input?: string;
  readonly timeoutMs?: number;
  readonly env?: NodeJS.ProcessEnv;
  readonly complainsOnStdout?: boolean;
}

/** Runs a tool without a shell and gives its stdout. A failure's message is a clause naming the cause. */
export function runTool(name: string, args: readonly string[], options: RunOptions = {}): Promise<string> {
  const { input = '', timeoutMs = 5000, env } = options;
  const limits = { timeout: timeoutMs, killSignal: 'SIGKILL', maxBuffer: 64 << 20 } as const;
  return new Promise((resolve, reject) => {
    const child = execFile(name, args, { ...limits, env: { ...process.env, ...env } }, (error, out, err) => {
      if (!error) resolve(out);
      else if (error.code === 'ENOENT') reject(new Error(`${name} is not installed`));
      else if (error.killed) reject(new Error(`${name} did not answer in ${timeoutMs / 1000} s`));
      else
        reject(
          new Error(
            `${name} failed: ${lastLine(err) || (options.complainsOnStdout && lastLine(out)) || `exit ${error.code ?? error.signal}`}`,
          ),
        );
    });
    child.stdin?.on('error', () => {}).end(input);
  });
}

/**
 * Starts a long-lived child. It gets a process group of its own, so Ctrl-C reaches only the parent,
 * which ends things in order. On Linux the kernel sends it `killSignal` when the parent dies, even by `kill -9`.
 */
export function spawnBound(name: string, args: readonly string[], options: SpawnOptions = {}): ChildProcess {
  const own = { detached: process.platform !== 'win32', windowsHide: true, ...options };
  const setpriv =
    process.platform === 'linux' && (name.includes('/') || findTool(name)) && findTool('setpriv');
  const signal = String(options.killSignal ?? 'SIGTERM');
  return setpriv ? spawn(setpriv, ['--pdeathsig', signal, name, ...args], own) : spawn(name, args, own);
}

/** The built `main.js`, through which Earshot starts its own processes. Tests of source name one. */
export function mainScript(): string {
  return process.env.EARSHOT_MAIN ?? realpathSync(process.argv[1] ?? '');
}

/** A file that the build puts beside `main.js`. */
export function assetPath(name: string): string {
  return join(dirname(mainScript()), name);
}

export function lastLine(text: string): string {
  return text.trim().split('\n').at(-1)?.trim().slice(0, 300) ?? '';
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}
