import type { LanguageProbabilities } from '../providers/provider.ts';
import { likeliestOf } from './choice.ts';

export interface DetectedUtterance {
  readonly detected: LanguageProbabilities;
  readonly seconds: number;
  /** Before it, in seconds. */
  readonly pause: number;
}

/** Added to each probability, so that an utterance of which the model can tell nothing counts for no language. */
const FLOOR = 0.02;
/** What a switch costs, in log probability. It costs less at a long pause. */
const [SWITCH_COST, PAUSE_DISCOUNT] = [2.8, 0.8];
/** An utterance counts by its length: once at the first of these, and no more past the second. */
const [UNIT_SECONDS, LONG_SECONDS] = [1.2, 1.8];

/** The utterances at which the language changes, by the Viterbi algorithm. */
export function findSwitches(utterances: readonly DetectedUtterance[]): number[] {
  const codes = [...new Set(utterances.map(({ detected }) => likeliestOf(detected)[0]))];
  let paths = codes.map(() => ({ score: 0, switches: [] as number[] }));
  const best = () => paths.reduce((one, other) => (other.score > one.score ? other : one));
  for (const [at, { detected, seconds, pause }] of utterances.entries()) {
    const { score, switches } = best();
    const switched = {
      score: score - SWITCH_COST + PAUSE_DISCOUNT * Math.min(1, pause),
      switches: [...switches, at],
    };
    const weight = Math.min(seconds, LONG_SECONDS) / UNIT_SECONDS;
    paths = paths.map((stayed, index) => {
      const path = switched.score > stayed.score ? switched : stayed;
      return {
        ...path,
        score: path.score + weight * Math.log((detected[codes[index] as string] ?? 0) + FLOOR),
      };
    });
  }
  return codes.length > 1 ? best().switches : [];
}
