import type { ChildProcess } from 'node:child_process';
import { lastLine, mainScript, spawnBound } from '../../support/tools.ts';
import { ProviderError } from '../providers/provider.ts';
import type { FromWorker, News, Steer, Task, ToWorker } from './messages.ts';

export interface Request<Value> {
  readonly result: Promise<Value>;
  steer(steer: Steer): void;
}

interface Waiting {
  resolve(value: unknown): void;
  reject(error: ProviderError): void;
  onNews?(news: News): void;
}

const PING_MS = 2000;
/** Counted in pings, not by the clock, so that a laptop's sleep is not taken for a hang. */
const MISSED_PINGS = 10;

/** One speech worker process, from its start to its end. */
export class WorkerLink {
  readonly ended: Promise<void>;
  alive = true;
  private readonly child: ChildProcess;
  private readonly waiting = new Map<number, Waiting>();
  private nextId = 1;
  private missed = 0;
  private complaint = '';
  private watchdog?: NodeJS.Timeout;

  /** `onIdle` is called whenever the last task under way ends. */
  constructor(
    private readonly log: (message: string) => void,
    private readonly onIdle: () => void,
  ) {
    this.child = spawnBound(process.execPath, [mainScript(), '__speech'], {
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
      serialization: 'advanced',
      // Passes run on any thread of the pool, and glibc would keep the freed buffers of each apart.
      env: { MALLOC_ARENA_MAX: '1', ...process.env },
    });
    this.child.stderr?.on('data', (text) => {
      this.complaint = (this.complaint + text).slice(-2000);
    });
    this.child.on('message', (message: FromWorker) => this.receive(message));
    this.ended = new Promise((resolve) => {
      const died = (how: unknown) => {
        const why = [how, lastLine(this.complaint)].filter(Boolean).join(': ');
        this.end(`The speech worker died (${why}).`);
        resolve();
      };
      this.child.on('error', (error) => died(error.message));
      this.child.on('exit', (code, signal) => died(signal ?? `exit ${code}`));
    });
    log(`The speech worker started, pid ${this.child.pid}.`);
  }

  request<Value>(task: Task, onNews?: (news: News) => void): Request<Value> {
    const id = this.nextId++;
    const result = new Promise((resolve, reject) => this.waiting.set(id, { resolve, reject, onNews }));
    this.watchdog ??= setInterval(() => this.ping(), PING_MS);
    this.send({ id, ...task });
    const steer = (steer: Steer) => {
      const waiting = this.waiting.get(id);
      if (!waiting) return;
      this.send({ id, ...steer });
      if (steer.type !== 'abort') return;
      // The task stays under the watchdog until the worker has let go of it.
      waiting.onNews = undefined;
      waiting.reject(new ProviderError('Transcription was cancelled.', 'take'));
    };
    return { result: result as Promise<Value>, steer };
  }

  /** Ends the process. What it was doing fails with `reason`. */
  end(reason: string): void {
    if (!this.alive) return;
    this.alive = false;
    this.log(reason);
    clearInterval(this.watchdog);
    this.child.kill('SIGKILL');
    for (const { reject } of this.waiting.values()) reject(new ProviderError(reason, 'crash'));
    this.waiting.clear();
  }

  private receive(message: FromWorker): void {
    this.missed = 0;
    if (message.type === 'log') return void this.log(message.message);
    const waiting = this.waiting.get(message.id);
    if (!waiting || message.type === 'pong') return;
    if (message.type === 'done') waiting.resolve(message.value);
    else if (message.type === 'failed') {
      waiting.reject(new ProviderError(message.message, message.kind, message.retryAfterSeconds));
    } else return void waiting.onNews?.(message);
    this.waiting.delete(message.id);
    if (this.waiting.size > 0) return;
    clearInterval(this.watchdog);
    this.watchdog = undefined;
    this.onIdle();
  }

  private ping(): void {
    if (this.missed++ < MISSED_PINGS) this.send({ id: 0, type: 'ping' });
    else this.end('The speech worker stopped answering and was ended.');
  }

  /** A failed send means that the process is gone, which its exit reports. */
  private send(message: ToWorker): void {
    if (this.child.connected) this.child.send(message, () => {});
  }
}
