import type { Bench } from '../part.ts';
import { conversations, quietSentences, singleWords, twoLanguages } from '../speech/everyday.ts';
import { overlap } from '../speech/overlap.ts';
import { Rig } from '../speech/rig.ts';

/** Calls, meetings, quiet voices, changes of language, single words and overlapping takes. */
export async function run(bench: Bench): Promise<void> {
  const rig = await Rig.start(bench);
  if (!rig) return;
  for (const measure of [conversations, singleWords, quietSentences, twoLanguages, overlap])
    await measure(rig, bench);
}
