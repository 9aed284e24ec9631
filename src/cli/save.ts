import { expandPath } from '../config/places.ts';
import { type Call, print, warn } from './command.ts';
import { send } from './send.ts';

export async function run(call: Call<{ title?: string; to?: string }>): Promise<void> {
  const { title, to } = call.options;
  const reply = await send('save', { title, to: to && expandPath(to) });
  reply.warnings?.forEach(warn);
  const rest = reply.recording
    ? `\nTake ${reply.recording} is still being recorded, and follows when it ends.`
    : '';
  print(call, reply, `Saved to ${reply.save_location}${rest}`);
}
