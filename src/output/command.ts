import { EarshotError, reasonOf } from '../support/errors.ts';
import { isoTime } from '../support/time.ts';
import { NOTHING_NEW, PERHAPS_SENT, SENT, skipped } from './outcomes.ts';
import type { Delivery, Outcome, OutputContext } from './output.ts';
import { runShell } from './run.ts';

/** Runs the user's command line. The text goes to its stdin only, so no shell ever parses it. */
export async function deliver(delivery: Delivery, { settings }: OutputContext): Promise<Outcome> {
  const command = settings['outputs.command'];
  if (!command) return skipped('outputs.command is not set.');
  if (!delivery.newText.trim()) return NOTHING_NEW;
  if (delivery.uncertain) return PERHAPS_SENT;
  try {
    await runShell(command, 'The command', {
      input: `${delivery.newText}\n`,
      timeoutMs: settings['outputs.command_timeout_seconds'] * 1000,
      env: {
        EARSHOT_TAKE: String(delivery.take),
        EARSHOT_AUDIO: delivery.audio,
        EARSHOT_SPOKEN_AT: isoTime(delivery.spokenAt),
        EARSHOT_LATE: delivery.late ? '1' : '0',
      },
    });
    return SENT;
  } catch (error) {
    const key = /^The command did not finish/.test(reasonOf(error)) ? 'command_timeout_seconds' : 'command';
    throw new EarshotError(`${reasonOf(error)}. Check outputs.${key}, then send the take again.`);
  }
}
