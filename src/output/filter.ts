import type { Settings } from '../config/schema.ts';
import { spokenLength } from '../session/words.ts';
import { reasonOf } from '../support/errors.ts';
import { runShell } from './run.ts';

const MAX_BYTES = 1_000_000;
/** A model that answers a dictation, or sums it up, changes its length by more than a clean-up does. */
const [LEAST_SHARE, MOST_SHARE] = [1 / 3, 2.5];
/** In letters. A few words may change wholly. */
const SLACK = 40;

/** What the user's command makes of a dictation. A failure's message is a clause naming the cause. */
export async function filtered(text: string, settings: Settings): Promise<string> {
  const output = await runShell(settings['transcription.filter_command'], 'the filter', {
    input: `${text}\n`,
    timeoutMs: settings['transcription.filter_timeout_seconds'] * 1000,
    maxOutputBytes: MAX_BYTES,
  }).catch((error) => Promise.reject(new Error(reasonOf(error))));
  const result = new TextDecoder().decode(output).replace(/\r\n?/g, '\n').trim();
  const [before, after] = [spokenLength(text), spokenLength(result)];
  if (!result) throw new Error('the filter printed nothing');
  if (after > before * MOST_SHARE + SLACK) throw new Error('the filter gave far more than it was given');
  if (after < before * LEAST_SHARE && before > SLACK / 2)
    throw new Error('the filter gave far less than it was given');
  return result;
}
