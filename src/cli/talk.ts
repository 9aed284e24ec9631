import { parseChoice } from './arguments.ts';
import type { Call } from './command.ts';
import { issuedAt, printTake, send } from './send.ts';

export async function run(call: Call<{ wait?: boolean }>): Promise<void> {
  const action = parseChoice(call.args[0] ?? '', ['start', 'stop', 'toggle', 'key'] as const, 'talk');
  const reply = await send('talk', { action, wait: call.options.wait, issued_at: issuedAt() });
  const what =
    reply.take === null
      ? 'No dictation is in progress'
      : `${reply.audio ? 'Kept' : 'Dictating'} take ${reply.take}`;
  await printTake(call, reply, `${what}.`);
}
