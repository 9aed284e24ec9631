import { connect } from '../engine/client.ts';
import type { Arguments, Command, Result, TakeReply } from '../engine/protocol.ts';
import { unclearNote } from '../session/unclear.ts';
import { type Call, print, warn } from './command.ts';

/** One request to the running engine. */
export async function send<Name extends Command>(
  command: Name,
  args?: Arguments<Name>,
): Promise<Result<Name>> {
  const client = await connect();
  // A wait for text may be long when the provider is away, so say why.
  const explain = async () => {
    const { provider } = await client.request('status');
    const why = provider.progress ? 'The model is being fetched.' : provider.error;
    if (!provider.ready && why) warn(`The take is kept, and waits for its text. ${why}`);
  };
  if (args && 'wait' in args && args.wait) setTimeout(() => explain().catch(() => {}), 2000).unref();
  return client.request(command, args).finally(client.close);
}

/** A key's press and release start two processes, which may reach the engine in either order. */
export function issuedAt(): number {
  return Date.now() - process.uptime() * 1000;
}

/** After a text it waits for the outputs, to tell of those that failed. */
export async function printTake(call: Call, reply: TakeReply, otherwise: string): Promise<void> {
  const note = unclearNote(reply.unclear);
  if (note) warn(note);
  print(call, reply, reply.filtered_text ?? reply.text ?? otherwise);
  if (!reply.text || reply.take === null) return;
  const outcomes = await send('outcomes', { takes: [...(reply.takes ?? [reply.take])] }).catch(
    () => undefined,
  );
  for (const problem of outcomes?.problems ?? []) warn(problem);
}
