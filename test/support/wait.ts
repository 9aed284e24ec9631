import { setTimeout as sleep } from 'node:timers/promises';

/** Polls until `probe` gives something truthy, and returns that. A probe that throws is tried again. */
export async function until<Value>(
  what: string,
  probe: () => Value | Promise<Value>,
  timeoutMs = Number(process.env.TEST_PATIENCE_MS ?? 90_000),
): Promise<Exclude<NonNullable<Value>, false>> {
  const deadline = performance.now() + timeoutMs;
  for (let failure: unknown; ; await sleep(40)) {
    try {
      const value = await probe();
      if (value) return value as Exclude<NonNullable<Value>, false>;
    } catch (error) {
      failure = error;
    }
    if (performance.now() > deadline) throw new Error(`Gave up waiting for ${what}.`, { cause: failure });
  }
}
