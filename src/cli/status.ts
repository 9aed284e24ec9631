import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, connect, connectIfRunning } from '../engine/client.ts';
import type { Status } from '../engine/status.ts';
import { type Call, print } from './command.ts';
import { statusLine, statusText } from './status-text.ts';
import { waybarLine } from './waybar.ts';

export async function run(call: Call<{ follow?: boolean; waybar?: boolean }>): Promise<void> {
  const { follow, waybar } = call.options;
  if (waybar) return feedWaybar(Boolean(follow));
  const client = await connect();
  if (follow)
    return followStatus(
      client,
      unlessSame(
        (status) => (call.json ? JSON.stringify(status) : statusLine(status)),
        (status, line) => print(call, status, line),
      ),
    );
  const status = await client.request('status').finally(client.close);
  print(call, status, statusText(status));
}

/** A bar starts before the engine and outlives it, so no engine is a state to show and no error. */
async function feedWaybar(follow: boolean): Promise<void> {
  const show = unlessSame<Status | undefined>(waybarLine, (_status, line) =>
    process.stdout.write(`${line}\n`),
  );
  // Waybar leaves its modules running, and a broken pipe shows only at the next write.
  const isOrphan = orphanTest(process.ppid);
  if (follow) setInterval(() => isOrphan() && process.exit(), 1000).unref();
  do {
    const client = await connectIfRunning();
    if (!follow) return show(await client?.request('status').finally(client.close));
    if (client) await followStatus(client, show).catch(() => {});
    show(undefined);
    await sleep(1000);
  } while (follow);
}

/** The bar may have started a shell, which stays too. */
function orphanTest(parent: number): () => boolean {
  const isShell = /^Name:\s*(ba|da|z)?sh$/m.test(statusOf(parent));
  const grandparent = () => isShell && /^PPid:.*/m.exec(statusOf(parent))?.[0];
  const before = grandparent();
  return () => process.ppid !== parent || grandparent() !== before;
}

function statusOf(pid: number): string {
  try {
    return readFileSync(`/proc/${pid}/status`, 'latin1');
  } catch {
    return '';
  }
}

async function followStatus(client: Client, show: (status: Status) => void): Promise<void> {
  let recording = false;
  const onStatus = (status: Status) => {
    recording = status.take !== null;
    show(status);
  };
  client.onEvent((event) => void (event.type === 'status' && onStatus(event.status)));
  onStatus(await client.request('subscribe', { topics: ['view'] }));
  // The take's clock is no change of status.
  const clock = setInterval(() => recording && client.request('status').then(onStatus, () => {}), 1000);
  await client.closed;
  clearInterval(clock);
}

function unlessSame<Value = Status>(
  lineOf: (value: Value) => string,
  write: (value: Value, line: string) => void,
) {
  let last: string | undefined;
  return (value: Value): void => {
    const line = lineOf(value);
    if (line !== last) write(value, line);
    last = line;
  };
}
