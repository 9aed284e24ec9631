import { Home } from '../../test/support/home.ts';
import { CLIP_RATE } from '../../test/support/speech.ts';
import { atMost, type Bench, median } from '../part.ts';
import { errorPercent, joined, type Recording, readRuns, secondsOf } from '../speech/corpus.ts';
import { errorsAgainst, timeAgainst } from '../speech/figures.ts';
import { fasterWhisper, Rig, stoppedAfter, type Timed } from '../speech/rig.ts';

/** Longer than a window, so the stop meets the state that a take in real time would have. */
const REAL_SECONDS = 30;
/** The machine's speed drifts, so the two engines take turns. */
const ROUNDS = 3;

/** The passages of `runs.tsv`: live and whole. */
export async function run(bench: Bench): Promise<void> {
  const rig = await Rig.start(bench);
  if (!rig) return;
  const { report, quick } = bench;
  const all = (await readRuns(rig.corpus))
    .map(joined)
    .map((one) => ({ ...one, samples: stoppedAfter(one.samples, 0.3) }));
  const passages = quick ? all.slice(-2) : all;
  const files = passages.map(({ samples }) => rig.write(samples));
  const errors = (heard: readonly { text: string }[]) =>
    errorPercent(
      passages,
      heard.map(({ text }) => text),
    );

  const rounds = [];
  while (rounds.length < (quick ? 1 : ROUNDS)) {
    const began = performance.now();
    const whole: Timed[] = await new Home(bench.scope).json('transcribe', ...files);
    const wholeMs = performance.now() - began;
    const theirs = await fasterWhisper(files);
    const theirMs = theirs?.reduce((sum, { ms }) => sum + ms, 0);
    rounds.push({ whole, wholeMs, theirs, theirMs, ratio: wholeMs / (theirMs ?? 1) });
  }
  rounds.sort((a, b) => a.ratio - b.ratio);
  const { whole, wholeMs, theirs, theirMs } = rounds[rounds.length >> 1] as (typeof rounds)[number];
  report(timeAgainst(`\`earshot transcribe\` on ${passages.length} passages`, wholeMs, theirMs, 0.9));
  if (theirs)
    report({ name: "faster-whisper's word errors on them", value: `${errors(theirs).toFixed(1)}%` });

  const live: Timed[] = [];
  for (const passage of passages)
    live.push(await rig.live(passage.samples, isMinuteLong(passage) ? REAL_SECONDS : 1));
  const wait = (results: readonly Timed[]) =>
    median(results.filter((_, at) => isMinuteLong(passages[at] as Recording)).map(({ ms }) => ms));
  const baseline = theirs && wait(theirs);
  report(timeAgainst('Stop to text, median of the takes of 60 to 90 s', wait(live), baseline, 0.25));
  report(errorsAgainst('Word errors of live takes', errors(live), 'whole-take', errors(whole), 0));

  if (!quick) {
    const samples = joined(all).samples.subarray(-300 * CLIP_RATE);
    const { ms } = await rig.live(samples, REAL_SECONDS);
    report(timeAgainst('Stop to text, a 5-minute take, against the same baseline', ms, baseline, 0.25));
  }

  const paused: number[] = [];
  for (const { samples } of passages.slice(-3)) {
    paused.push((await rig.live(stoppedAfter(samples.subarray(-25 * CLIP_RATE), 3), 10)).ms);
  }
  report(
    atMost(`Stop to text after a pause of 3 s, slowest of ${paused.length}`, Math.max(...paused), 150, ' ms'),
  );
}

function isMinuteLong(passage: Recording): boolean {
  return secondsOf(passage) >= 60 && secondsOf(passage) <= 91;
}
