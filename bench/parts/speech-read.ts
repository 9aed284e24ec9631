import { Home } from '../../test/support/home.ts';
import type { Bench } from '../part.ts';
import { errorPercent, joined, type Recording, readClips, readRuns } from '../speech/corpus.ts';
import { errorsAgainst, timeAgainst } from '../speech/figures.ts';
import { fasterWhisper, Rig, stoppedAfter, type Timed } from '../speech/rig.ts';

/** The machine's speed drifts, so the two engines take turns. */
const ROUNDS = 3;

/** Read speech from files: word errors, and the time of `earshot transcribe`. */
export async function run(bench: Bench): Promise<void> {
  const rig = await Rig.start(bench);
  if (!rig) return;
  const { report, quick } = bench;
  const passages = (await readRuns(rig.corpus)).map(joined);
  const clips = await readClips(rig.corpus, (_, seconds) => seconds <= 8);
  for (const [kind, all] of [
    ['passages', passages],
    ['short takes', clips],
  ] as [string, Recording[]][]) {
    const said = quick ? all.slice(-2) : all;
    const files = said.map(({ samples }) => rig.write(stoppedAfter(samples, 0.3)));
    const ours: string[] = [];
    for (const file of files) ours.push((await rig.whole(file)).text);
    const theirs = (await fasterWhisper(files))?.map(({ text }) => text);
    const name = `Word errors on ${said.length} ${kind}`;
    report(
      errorsAgainst(
        name,
        errorPercent(said, ours),
        'faster-whisper',
        theirs && errorPercent(said, theirs),
        0.5,
      ),
    );
  }

  const file = rig.write(joined(passages.slice(0, quick ? 1 : 4)).samples);
  const rounds = [];
  while (rounds.length < (quick ? 1 : ROUNDS)) {
    const began = performance.now();
    await new Home(bench.scope).json('transcribe', file);
    const ms = performance.now() - began;
    const batched: Timed | undefined = (
      await fasterWhisper([file], { beam_size: 1, language: 'en', batch_size: 8 })
    )?.[0];
    rounds.push({ ms, theirs: batched?.ms, ratio: ms / (batched?.ms ?? 1) });
  }
  const { ms, theirs } = rounds.sort((a, b) => a.ratio - b.ratio)[
    rounds.length >> 1
  ] as (typeof rounds)[number];
  report(
    timeAgainst(
      '`earshot transcribe` on passages in one file, against the batched pipeline',
      ms,
      theirs,
      0.9,
    ),
  );
}
