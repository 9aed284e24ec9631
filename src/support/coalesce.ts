/**
 * Runs `work` one at a time. Calls made during a run share the next run, so each caller's promise
 * covers whatever had changed when it called.
 * A caller that ignores the promise raises no unhandled rejection.
 */
export function coalesce(work: () => Promise<void>): () => Promise<void> {
  let running: Promise<unknown> = Promise.resolve();
  let next: Promise<void> | undefined;
  return () => {
    if (next) return next;
    next = running.then(() => {
      next = undefined;
      return work();
    });
    running = next.catch(() => {});
    return next;
  };
}

/** Gives a function that runs tasks one after another, whether or not the earlier ones failed. */
export function inTurn(): <Value>(task: () => Promise<Value>) => Promise<Value> {
  let last: Promise<unknown> = Promise.resolve();
  return (task) => {
    const result = last.then(task);
    last = result.catch(() => {});
    return result;
  };
}

/** Runs `work` on each item, a few at a time. After a failure it starts no more, and waits for the rest. */
export async function eachAtOnce<Item>(
  items: readonly Item[],
  atOnce: number,
  work: (item: Item) => Promise<unknown>,
): Promise<void> {
  let next = 0;
  const lanes = Array.from({ length: Math.min(atOnce, items.length) }, async () => {
    while (next < items.length) {
      await work(items[next++] as Item).catch((error) => {
        next = items.length;
        throw error;
      });
    }
  });
  await Promise.allSettled(lanes);
  await Promise.all(lanes);
}
