import { parseSeconds } from './arguments.ts';
import type { Call } from './command.ts';
import { printTake, send } from './send.ts';

export async function run(call: Call<{ wait?: boolean }>): Promise<void> {
  const [length] = call.args;
  const seconds = length === undefined ? undefined : parseSeconds(length, 'grab');
  const reply = await send('grab', { seconds, wait: call.options.wait });
  await printTake(call, reply, `Kept take ${reply.take}.`);
}
