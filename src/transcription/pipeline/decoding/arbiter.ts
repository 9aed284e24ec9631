import { PRIORITY, type Priority } from '../../speech.ts';
import { Condition } from '../condition.ts';

/** Shares one model among jobs: one pass at a time, and the most urgent first. */
export class Arbiter {
  private readonly changed = new Condition();
  private readonly claims = new Set<{ readonly priority: Priority }>();
  private running: { readonly priority: Priority; readonly abort: AbortController } | undefined;

  /** Someone is waiting for an urgent job, so while it lasts no lesser one has a pass, and one under way is aborted. */
  async during<Result>(priority: Priority, job: () => Promise<Result>): Promise<Result> {
    if (priority > PRIORITY.recall) return job();
    const release = this.claim(priority);
    if (this.running && this.running.priority > priority) this.running.abort.abort();
    return job().finally(release);
  }

  /** Waits for the model, and runs `pass`. Gives undefined if that had to give way. */
  async turn<Result>(
    priority: Priority,
    signal: AbortSignal,
    pass: (signal: AbortSignal) => Promise<Result>,
  ): Promise<Result | undefined> {
    const abort = new AbortController();
    const stop = () => {
      abort.abort();
      this.changed.notify();
    };
    const release = this.claim(priority);
    signal.addEventListener('abort', stop);
    try {
      const mustWait = () => this.running || [...this.claims].some((other) => other.priority < priority);
      while (mustWait() && !signal.aborted) await this.changed.wait();
      signal.throwIfAborted();
      this.running = { priority, abort };
      return await pass(abort.signal);
    } catch (error) {
      if (abort.signal.aborted) return undefined;
      throw error;
    } finally {
      if (this.running?.abort === abort) this.running = undefined;
      signal.removeEventListener('abort', stop);
      release();
    }
  }

  private claim(priority: Priority): () => void {
    const claim = { priority };
    this.claims.add(claim);
    return () => {
      this.claims.delete(claim);
      // The job that has just had its turn may ask again first.
      setImmediate(() => this.changed.notify());
    };
  }
}
