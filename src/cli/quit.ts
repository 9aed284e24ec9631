import { connect } from '../engine/client.ts';
import { waitForExit } from '../support/running.ts';
import { type Call, print, warn } from './command.ts';

/** The engine closes its socket just before it exits. A parent that is slow to reap it is not waited for. */
const EXIT_WAIT_MS = 500;

/** Returns when the engine has ended. */
export async function run(call: Call<{ force?: boolean }>): Promise<void> {
  const client = await connect();
  client.onEvent((event) => void (event.type === 'notice' && event.level === 'error' && warn(event.message)));
  const { pid } = await client.request('subscribe', { topics: ['events'] });
  await client.request('quit', { force: call.options.force }).catch((error) => {
    client.close();
    throw error;
  });
  await client.closed;
  await waitForExit(pid, EXIT_WAIT_MS);
  print(call, { pid }, 'Earshot has ended.');
}
