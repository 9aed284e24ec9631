import { among, type LanguagePrior } from '../../language/choice.ts';
import { findSwitches } from '../../language/switches.ts';
import type { LanguageProbabilities } from '../../providers/provider.ts';
import { FRAME_SECONDS, spanOf, speechSeconds } from '../detection/frames.ts';
import { LONG_PAUSE, utterancesOf, type Window } from '../windowing/window.ts';
import type { Recognizer } from './recognizer.ts';

/** A window in one language, as far as can be told before it is transcribed. */
export interface Monolingual {
  readonly window: Window;
  readonly detected?: LanguageProbabilities;
}

/** A provider needs this much speech to tell a language by itself. */
const LEAST_PIECE_SECONDS = 2;

/** Cuts a window where its language changes, since a model writes each window in one. */
export async function* splitByLanguage(
  window: Window,
  recognizer: Recognizer,
  prior: LanguagePrior,
): AsyncGenerator<Monolingual> {
  if (prior.spoken.length === 1) return yield { window };
  const utterances = utterancesOf(window);
  const pauses = utterances.map((one, at) =>
    at > 0 ? spanOf(one).start - spanOf(utterances[at - 1] as Window).end : 0,
  );
  let end = 0;
  const spans = utterances.map(({ length }) => {
    end += length * FRAME_SECONDS;
    return { start: end - length * FRAME_SECONDS, end };
  });
  const [detected, ...each] = (await recognizer.detectLanguages(window, spans.length > 1 ? spans : [])) ?? [];
  const cuts = detected
    ? findSwitches(
        each.map((own, at) => ({
          detected: among(own, prior.spoken),
          seconds: speechSeconds(utterances[at] as Window),
          pause: pauses[at] as number,
        })),
      )
    : blindCuts(utterances, pauses, prior);
  if (cuts.length === 0) return yield { window, detected };
  for (const [at, from] of [0, ...cuts].entries()) {
    const part = utterances.slice(from, cuts[at]).flat();
    yield { window: part, detected: (await recognizer.detectLanguages(part, []))?.[0] };
  }
}

/** A provider that names one language a piece gets a sentence at a time, if the user has named several. */
function blindCuts(
  utterances: readonly Window[],
  pauses: readonly number[],
  { spoken }: LanguagePrior,
): number[] {
  const cuts: number[] = [];
  const isEnough = (from: number, to?: number) =>
    speechSeconds(utterances.slice(from, to).flat()) >= LEAST_PIECE_SECONDS;
  for (const [at, pause] of spoken.length > 1 ? pauses.entries() : []) {
    if (pause >= LONG_PAUSE * FRAME_SECONDS && isEnough(cuts.at(-1) ?? 0, at) && isEnough(at)) cuts.push(at);
  }
  return cuts;
}
