import type { Call } from './command.ts';
import { issuedAt, printTake, send } from './send.ts';

export async function run(call: Call<{ preroll?: number }>): Promise<void> {
  const reply = await send('toggle', { preroll: call.options.preroll, issued_at: issuedAt() });
  await printTake(
    call,
    reply,
    `${reply.state.startsWith('recording') ? 'Recording' : 'Stopped'} take ${reply.take}.`,
  );
}
