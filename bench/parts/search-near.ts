import { diffArrays } from 'diff';
import { distance } from 'fastest-levenshtein';
import { type LibrarySession, sessionAt } from '../../src/session/library/library.ts';
import { catalogueOf } from '../../src/session/search/catalogue.ts';
import { search } from '../../src/session/search/search.ts';
import { makeSession } from '../../test/support/library.ts';
import { wordsOf } from '../../test/support/speech.ts';
import type { Bench } from '../part.ts';
import { readClips, readEveryday } from '../speech/corpus.ts';
import { Rig } from '../speech/rig.ts';

/** A library of what base hears in the corpora, searched for the true words that it got a little wrong. */
export async function run(bench: Bench): Promise<void> {
  const rig = await Rig.start(bench);
  if (!rig) return;
  const everyday = await Promise.all(
    ['calls', 'meetings', 'monologues'].map((set) => readEveryday(rig.corpus, set)),
  );
  const clips = [...(await readClips(rig.corpus, () => true)), ...everyday.flat()].filter(
    (_, at) => !bench.quick || at % 5 === 0,
  );
  const heard: string[] = [];
  for (const { samples } of clips) heard.push((await rig.whole(rig.write(samples))).text);
  const { dir } = await makeSession(bench.scope.folder(), {}, ...heard);
  const catalogue = await catalogueOf([(await sessionAt(dir)) as LibrarySession]);

  let [asked, found, disordered] = [0, 0, 0];
  for (const [at, { text }] of clips.entries())
    for (const word of misspelt(wordsOf(text), wordsOf(heard[at] as string))) {
      const { matches } = await search(catalogue, word);
      asked++;
      if (matches.some(({ take }) => take === at + 1)) found++;
      if (matches.some(({ near }, place) => !near && matches[place - 1]?.near)) disordered++;
    }
  const share = (100 * found) / asked;
  bench.report({
    name: `Takes found by the true word, of ${asked}`,
    value: `${share.toFixed(1)}%`,
    target: 'at least 90%',
    met: share >= 90,
  });
  bench.report({
    name: 'Searches with a near match before an exact one',
    value: String(disordered),
    target: 'none',
    met: disordered === 0,
  });
}

/** Words of five letters or more in whose place stands one that differs by at most a third of them. */
function misspelt(said: string[], heard: string[]): string[] {
  const changes = diffArrays(said, heard);
  return changes.flatMap(({ removed, value }, at) => {
    const instead = changes[at + 1]?.added ? (changes[at + 1]?.value ?? []) : [];
    return removed
      ? value.filter(
          (word) =>
            word.length >= 5 &&
            instead.some((other) => other !== word && distance(word, other) <= word.length / 3),
        )
      : [];
  });
}
