import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { rm } from 'node:fs/promises';
import { connect, createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { errnoOf } from './errors.ts';

interface Waiting {
  readonly signal: AbortSignal;
  onWait(): void;
}

/**
 * Runs `work` when no other process is doing so under `key`. The lock is a listening socket, because the
 * system frees that the moment its holder dies, and no suspend or slow disk can make it look stale.
 */
export async function exclusively<Value>(
  key: string,
  waiting: Waiting,
  work: () => Promise<Value>,
): Promise<Value> {
  const address = addressOf(key);
  const waiters = new Set<Socket>();
  const server = createServer((socket) => waiters.add(socket.on('error', () => {})));
  for (;;) {
    const refusal = await once(server.listen(address), 'listening').then(
      () => undefined,
      (error) => error,
    );
    if (!refusal) break;
    if (errnoOf(refusal) !== 'EADDRINUSE') throw refusal;
    await holderGone(address, waiting);
  }
  try {
    return await work();
  } finally {
    server.close();
    for (const socket of waiters) socket.destroy();
  }
}

async function holderGone(address: string, { signal, onWait }: Waiting): Promise<void> {
  const socket = connect(address, onWait).resume();
  const failure = await once(socket, 'close', { signal }).catch((error) => error);
  socket.destroy();
  signal.throwIfAborted();
  // Only where the socket is a file does it outlive its holder.
  if (errnoOf(failure) === 'ECONNREFUSED' && address.startsWith('/')) await rm(address, { force: true });
}

function addressOf(key: string): string {
  const name = `earshot-${createHash('sha256').update(key).digest('hex').slice(0, 24)}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}
