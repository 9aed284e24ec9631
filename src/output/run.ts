import { type ChildProcess, spawn } from 'node:child_process';
import { existsSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { errnoOf } from '../support/errors.ts';
import { quoted } from '../support/text.ts';
import { lastLine } from '../support/tools.ts';

interface Options {
  readonly input?: string | Uint8Array;
  readonly timeoutMs?: number;
  readonly env?: NodeJS.ProcessEnv;
  /** Keep stdout, up to this size. More is a failure. */
  readonly maxOutputBytes?: number;
  /** `name` is a command line, and this is what errors call it. */
  readonly shell?: { readonly label: string; readonly cwd: string };
}

/** How long after its exit a program's last words may take, when a child of it holds the pipe open. */
const LAST_WORDS_MS = 100;

/**
 * Like `runTool`, for programs that handle bytes or leave a child behind, as clipboard tools do. It
 * waits for the program's exit, not for its pipes. At the time limit its whole process group is killed.
 */
export function runToExit(name: string, args: readonly string[], options: Options = {}): Promise<Buffer> {
  const { input = '', timeoutMs = 5000, env, maxOutputBytes, shell } = options;
  const label = shell?.label ?? name;
  const child = spawn(name, args, {
    shell: shell !== undefined,
    cwd: shell?.cwd,
    env: { ...process.env, ...env },
    stdio: ['pipe', maxOutputBytes ? 'pipe' : 'ignore', 'pipe'],
    detached: process.platform !== 'win32',
    windowsHide: true,
  });
  const output: Buffer[] = [];
  let outputBytes = 0;
  let complaint = '';
  let timer: NodeJS.Timeout;

  return new Promise<Buffer>((resolve, reject) => {
    const giveUp = (why: string) => {
      killGroup(child);
      reject(new Error(`${label} ${why}`));
    };
    const settle = () => {
      if (child.exitCode === 0) return resolve(Buffer.concat(output));
      const status = child.signalCode ?? `exit ${child.exitCode}`;
      reject(
        new Error(
          `${label} failed: ${[shell ? quoted(lastLine(complaint)) : lastLine(complaint), `(${status})`].join(' ').trim()}`,
        ),
      );
    };
    timer = setTimeout(() => giveUp(`did not finish in ${timeoutMs / 1000} s`), timeoutMs);
    child.on('error', (error) =>
      reject(errnoOf(error) === 'ENOENT' ? new Error(`${label} is not installed`) : error),
    );
    child.on('close', settle);
    child.on('exit', (code) => {
      if (maxOutputBytes && !shell) return;
      clearTimeout(timer);
      timer = setTimeout(settle, code === 0 && !maxOutputBytes ? 0 : LAST_WORDS_MS);
    });
    child.stdout?.on('data', (chunk: Buffer) => {
      outputBytes += chunk.length;
      if (outputBytes > (maxOutputBytes ?? 0)) giveUp('gave too much');
      else output.push(chunk);
    });
    child.stderr?.setEncoding('utf8').on('data', (text) => {
      complaint = (complaint + text).slice(-2000);
    });
    child.stdin?.on('error', () => {}).end(input);
  }).finally(() => {
    clearTimeout(timer);
    // Closing the pipe would kill a child that lives on and writes to it.
    (child.stderr as { unref?(): void } | null)?.unref?.();
  });
}

/** Runs a command line of the user's in their home. `label` is what errors call it. */
export function runShell(line: string, label: string, options: Omit<Options, 'shell'>): Promise<Buffer> {
  return runToExit(line, [], {
    ...options,
    shell: { label, cwd: existsSync(homedir()) ? homedir() : tmpdir() },
  });
}

function killGroup(child: ChildProcess): void {
  if (child.pid === undefined) return;
  try {
    if (process.platform !== 'win32') process.kill(-child.pid, 'SIGKILL');
    else
      spawn('taskkill', ['/pid', String(child.pid), '/t', '/f'], { windowsHide: true }).on('error', () => {});
  } catch {
    // It has just ended by itself.
  }
}
