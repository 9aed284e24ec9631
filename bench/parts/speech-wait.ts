import { isAlive } from '../../test/support/processes.ts';
import { CLIP_RATE, CLIPS, speechSamples } from '../../test/support/speech.ts';
import { until } from '../../test/support/wait.ts';
import { atMost, type Bench, median } from '../part.ts';
import { memoryMb } from '../processes.ts';
import { errorPercent, joined, type Recording, readClips, readRuns, secondsOf } from '../speech/corpus.ts';
import { timeAgainst } from '../speech/figures.ts';
import { fasterWhisper, Rig, stoppedAfter, type Timed } from '../speech/rig.ts';
import { Talker } from '../speech/talker.ts';

/** Long enough for the stop to meet the state that a take in real time would have. */
const REAL_SECONDS = 20;
/** Against faster-whisper base, for short takes and long ones. */
const SHARES = { 'whisper-base': [0.7, 0.08], 'whisper-small': [1, 0.3] } as const;

/** Stop to text, through the engine. */
export async function run(bench: Bench): Promise<void> {
  const rig = await Rig.start(bench);
  if (!rig) return;
  const { scope, quick, report } = bench;
  const stopped = (one: Recording) => ({ ...one, samples: stoppedAfter(one.samples, 0.3) });
  const short = (await readClips(rig.corpus, (_, seconds) => seconds >= 3 && seconds <= 8))
    .filter((_, at) => at % (quick ? 9 : 3) === 0)
    .map(stopped);
  const long = (await readRuns(rig.corpus))
    .map(joined)
    .filter((one) => secondsOf(one) >= 60 && secondsOf(one) <= 91)
    .slice(quick ? -2 : 0)
    .map(stopped);
  const sets = [];
  for (const [length, takes] of [
    ['3 to 8 s', short],
    ['60 to 90 s', long],
  ] as const)
    sets.push({ length, takes, theirs: await fasterWhisper(takes.map(({ samples }) => rig.write(samples))) });
  const waitOf = (results: readonly Timed[]) => median(results.map(({ ms }) => ms));

  for (const [model, shares] of Object.entries(SHARES)) {
    const talker = await Talker.start(scope, model);
    for (const [at, { length, takes, theirs }] of sets.entries()) {
      const ours: Timed[] = [];
      for (const { samples } of takes) ours.push(await talker.say(samples, REAL_SECONDS));
      const name = `${model}, ${takes.length} takes of ${length}`;
      report(
        timeAgainst(`${name}: median wait`, waitOf(ours), theirs && waitOf(theirs), shares[at] as number),
      );
      const errors = errorPercent(
        takes,
        ours.map(({ text }) => text),
      );
      report({ name: `${name}: word errors`, value: `${errors.toFixed(1)}%` });
    }
    const { ms } = await talker.say(
      stoppedAfter((long[0] as Recording).samples.subarray(-25 * CLIP_RATE), 3),
      8,
    );
    report({
      name: `${model}: the wait after 25 s of speech and a pause of 3 s`,
      value: `${ms.toFixed(0)} ms`,
    });
    const pid = talker.workerPid;
    report(atMost(`${model}: the worker's peak memory`, memoryMb(pid, 'VmHWM'), 900, ' MB'));
    await talker.engine.request('set', { values: { 'transcription.release_after_seconds': 1 } });
    await talker.say(speechSamples(CLIPS.thanks, 0.3));
    await until('the release', () => !isAlive(pid));
    await talker.say(speechSamples(CLIPS.river, 0.3));
    report(
      atMost(
        `${model}: loading again after its release`,
        talker.logged(/took (\d+) ms to load/),
        1000,
        ' ms',
      ),
    );
    await talker.engine.request('quit');
  }
}
