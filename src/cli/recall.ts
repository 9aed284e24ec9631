import { unclearNote } from '../session/unclear.ts';
import { formatDuration } from '../support/time.ts';
import { parseSeconds } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { send } from './send.ts';

export async function run(call: Call): Promise<void> {
  const [length] = call.args;
  const seconds = length === undefined ? undefined : parseSeconds(length, 'recall');
  const recalled = await send('recall', { seconds });
  const held = formatDuration(recalled.seconds);
  if (seconds !== undefined && recalled.seconds < seconds - 1)
    warn(`Only the last ${held} is in memory. To hold more, set memory_minutes.`);
  const note = unclearNote(recalled.unclear);
  if (note) warn(note);
  else if (!recalled.text) warn(`No speech was found in the last ${held}.`);
  print(call, recalled, recalled.text);
}
