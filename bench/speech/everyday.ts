import type { Transcript } from '../../src/session/types.ts';
import { speechSamples, wordsOf } from '../../test/support/speech.ts';
import { atMost, type Bench } from '../part.ts';
import { readEveryday } from './corpus.ts';
import { errorsAgainst } from './figures.ts';
import { languagePairs, quietMixes } from './mixes.ts';
import { fasterWhisper, type Rig } from './rig.ts';
import { percentOf, type Score, scoreEach } from './score.ts';

/** Another one gives other mixes and pairs, to check that nothing is tuned to these. */
const SEED = Number(process.env.TEST_SEED ?? 13);

const textsOf = (transcripts: readonly { text: string }[]) => transcripts.map(({ text }) => text);

async function transcribeAll(rig: Rig, files: readonly string[]): Promise<Transcript[]> {
  const transcripts: Transcript[] = [];
  for (const file of files) transcripts.push(await rig.whole(file));
  return transcripts;
}

export async function conversations(rig: Rig, { report }: Bench): Promise<void> {
  const [ours, theirs]: [Score[], Score[]] = [[], []];
  const figures = (scores: Score[]) =>
    `${percentOf(scores, 'errors').toFixed(1)}% (${percentOf(scores, 'deletions').toFixed(1)}% lost)`;
  for (const set of ['calls', 'meetings', 'monologues']) {
    const clips = await readEveryday(rig.corpus, set);
    const files = clips.map(({ path }) => path);
    const own = scoreEach(clips, textsOf(await transcribeAll(rig, files)));
    const baseline = await fasterWhisper(files, {});
    const other = baseline && scoreEach(clips, textsOf(baseline));
    report({
      name: `Word errors on ${set}`,
      value: figures(own) + (other ? `; faster-whisper ${figures(other)}` : ''),
    });
    ours.push(...own);
    theirs.push(...(other ?? []));
  }
  const words = ours.reduce((sum, score) => sum + score.words, 0);
  report(atMost(`Word errors on the three together, ${words} words`, percentOf(ours, 'errors'), 24, '%', 1));
  report(atMost('Lost words there', percentOf(ours, 'deletions'), 13, '%', 1));
  if (theirs.length > 0) report({ name: 'faster-whisper on them', value: figures(theirs) });
}

/** A sentence is kept when the text has half of its words, beyond those that its neighbours account for. */
export async function quietSentences(rig: Rig, { report, quick }: Bench): Promise<void> {
  const mixes = await quietMixes(rig.corpus, quick ? 10 : 40, SEED);
  const transcripts = await transcribeAll(
    rig,
    mixes.map(({ samples }) => rig.write(samples)),
  );
  const kept = mixes.filter(({ parts: [before, quiet, after] }, at) => {
    const left = wordsOf(transcripts[at]?.text ?? '');
    const takeOut = (word: string) => left.includes(word) && left.splice(left.indexOf(word), 1);
    wordsOf(`${before.text} ${after.text}`).forEach(takeOut);
    const words = wordsOf(quiet.text);
    return words.filter(takeOut).length >= words.length / 2;
  }).length;
  const least = Math.floor(0.95 * mixes.length);
  report({
    name: `Sentences kept of ${mixes.length}, 20 or 30 dB below their neighbours`,
    value: String(kept),
    target: `at least ${least}`,
    met: kept >= least,
  });
}

export async function twoLanguages(rig: Rig, { report, quick }: Bench): Promise<void> {
  const pairs = await languagePairs(rig.corpus, quick ? 6 : 20, SEED);
  const [together, alone]: [string[], string[]] = [[], []];
  for (const pair of pairs) {
    together.push((await rig.whole(rig.write(speechSamples(...pair.map(({ samples }) => samples))))).text);
    alone.push(
      textsOf(
        await transcribeAll(
          rig,
          pair.map(({ samples }) => rig.write(samples)),
        ),
      ).join(' '),
    );
  }
  const said = pairs.map((pair) => ({ text: textsOf(pair).join(' '), language: 'mixed' }));
  const errors = (texts: string[]) => percentOf(scoreEach(said, texts), 'errors');
  const name = `Word errors with two languages in a take, ${pairs.length} pairs`;
  report(errorsAgainst(name, errors(together), 'each part alone', errors(alone), 3));
}

export async function singleWords(rig: Rig, { report }: Bench): Promise<void> {
  const clips = [...(await readEveryday(rig.corpus, 'words')), ...(await readEveryday(rig.corpus, 'digits'))];
  const transcripts = await transcribeAll(
    rig,
    clips.map(({ path }) => path),
  );
  const wrong = transcripts.filter(({ text, language }) => text && language !== 'en');
  report(atMost(`Clips of a word or two in the wrong language, of ${clips.length}`, wrong.length, 0, ''));
  report(atMost('The same with no text', transcripts.filter(({ text }) => !text).length, 1, ''));
  const errors = percentOf(scoreEach(clips, textsOf(transcripts)), 'errors');
  report({ name: 'Word errors on them', value: `${errors.toFixed(1)}%` });
}
