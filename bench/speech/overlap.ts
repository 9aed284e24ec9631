import fc from 'fast-check';
import { DEFAULTS } from '../../src/config/schema.ts';
import type { Transcript } from '../../src/session/types.ts';
import { type EarlierTake, OVERRUN_SECONDS } from '../../src/transcription/speech.ts';
import { CLIP_RATE } from '../../test/support/speech.ts';
import type { Bench } from '../part.ts';
import { errorPercent, joined, readRuns } from './corpus.ts';
import { errorsAgainst } from './figures.ts';
import { type Rig, stoppedAfter } from './rig.ts';

/** Word errors vary by two points with where the cuts fall. */
const CUTTINGS = 8;

/** The passages of `runs.tsv` as overlapping takes, against each as one take. */
export async function overlap(rig: Rig, { report, quick }: Bench): Promise<void> {
  const passages = (await readRuns(rig.corpus))
    .map(joined)
    .map((one) => ({ ...one, samples: stoppedAfter(one.samples, 0.3) }));
  const whole: string[] = [];
  for (const { samples } of passages) whole.push((await rig.whole(rig.write(samples))).text);
  const repeated = Array.from({ length: quick ? 1 : CUTTINGS }, () => passages).flat();
  const sessions = [];
  for (const [seed, { samples }] of repeated.entries()) {
    sessions.push(
      await overlappingTakes(samples, seed, (part, earlier, following) =>
        rig.whole(rig.write(part), { earlier }, following),
      ),
    );
  }
  const cuts = sessions.reduce((sum, session) => sum + session.cuts, 0);
  const errors = errorPercent(
    repeated,
    sessions.map(({ text }) => text),
  );
  report(
    errorsAgainst(
      `Word errors of overlapping takes, ${cuts} cuts`,
      errors,
      'one take',
      errorPercent(passages, whole),
      0.7,
    ),
  );
}

/**
 * Records a passage as takes that stop at random moments 10 to 25 s apart. Each next take starts 0 to 8 s
 * after the stop, with the default pre-roll. Gives the session's text.
 */
async function overlappingTakes(
  samples: Float32Array,
  seed: number,
  transcribe: (part: Float32Array, earlier: EarlierTake[], following: Float32Array) => Promise<Transcript>,
): Promise<{ text: string; cuts: number }> {
  const seconds = samples.length / CLIP_RATE;
  const steps = fc.tuple(fc.integer({ min: 10_000, max: 25_000 }), fc.integer({ min: 0, max: 8000 }));
  const takes: { start: number; end: number; transcript: Transcript }[] = [];
  for (const [lengthMs, delayMs] of fc.sample(steps, {
    seed,
    numRuns: Math.ceil(seconds / 10),
    unbiased: true,
  })) {
    const stopped = takes.at(-1)?.end ?? 0;
    if (stopped >= seconds) break;
    const start = Math.max(0, stopped + delayMs / 1000 - DEFAULTS.preroll_seconds);
    const end = Math.min(seconds, stopped + lengthMs / 1000);
    const earlier = takes
      .filter((take) => take.end > start)
      .map((take) => ({
        offsetSeconds: take.start - start,
        durationSeconds: take.end - take.start,
        transcript: take.transcript,
      }));
    takes.push({
      start,
      end,
      transcript: await transcribe(
        samples.subarray(start * CLIP_RATE, end * CLIP_RATE),
        earlier,
        samples.subarray(end * CLIP_RATE, (end + OVERRUN_SECONDS) * CLIP_RATE),
      ),
    });
  }
  return { text: takes.map(({ transcript }) => transcript.new_text).join(' '), cuts: takes.length - 1 };
}
