import { availableParallelism, cpus } from 'node:os';

const MOST_THREADS = 8;
const SHORTEST_SAMPLE_MS = 500;

/** Past four, every second processor is likely to be a hyperthread. */
export function mostThreads(): number {
  const cores = availableParallelism();
  return cores <= 4 ? cores : Math.min(MOST_THREADS, Math.max(4, cores >> 1));
}

/**
 * Gives a function that says how many threads the next pass should use. The model's threads spin while
 * they wait for each other, so one that shares a core with another program slows them all.
 */
export function threadChooser(): () => number {
  const most = mostThreads();
  let last = sample();
  let threads = most;
  return () => {
    const now = sample();
    const elapsed = now.at - last.at;
    if (elapsed < SHORTEST_SAMPLE_MS || now.freeMs === undefined) return threads;
    const freeCores = (now.freeMs - (last.freeMs ?? 0)) / elapsed;
    threads = Math.max(1, Math.min(most, Math.floor(freeCores + 0.6)));
    last = now;
    return threads;
  };
}

/** Processor time that was idle or our own. */
function sample(): { at: number; freeMs: number | undefined } {
  const { user, system } = process.cpuUsage();
  const idle = cpus().reduce((sum, { times }) => sum + times.idle, 0);
  return { at: performance.now(), freeMs: idle ? idle + (user + system) / 1000 : undefined };
}
