import { inTurn } from '../../support/coalesce.ts';
import { type LoadedModel, type Piece, type Provider, ProviderError, SPEECH_RATE } from './provider.ts';

/** The wait after a stop is one pass over the last window, so windows end early where that costs no words. */
const [WINDOW_SECONDS, ENOUGH_SECONDS] = [30, 16];
/** The same for a model that has short live passes, and so starts afresh on each window. */
const ENOUGH_UNABORTABLE_SECONDS = 5;
/** Speech that resumes cannot end, and its take be stopped, in less than this. */
const HARMLESS_SECONDS = 0.4;
/** A shorter piece gives live text that is not worth showing. */
const LEAST_LIVE_SECONDS = 1.5;

/** A loaded model as a provider. The process ends if a pass takes longer than `patienceMs`. */
export function providerOf(model: LoadedModel, patienceMs: number): Provider {
  const { languages, abilities } = model;
  const turn = inTurn();
  /** Seconds of audio a second, in the latest pass. */
  let speed = 0;
  const pass = <Result>(piece: Piece, run: () => Promise<Result>) =>
    turn(async () => {
      piece.signal.throwIfAborted();
      if (piece.language && languages.length > 0 && !languages.includes(piece.language)) {
        throw new ProviderError(
          `The model does not know the language "${piece.language}". Run \`earshot models choose\`, or set transcription.language and transcription.languages to auto, nothing or one of: ${languages.join(' ')}.`,
          'setup',
        );
      }
      // Nothing can stop a native call that hangs, so the worker ends and is started again.
      const deadline = setTimeout(() => process.kill(process.pid, 'SIGKILL'), patienceMs);
      const began = performance.now();
      const result = await run().finally(() => clearTimeout(deadline));
      speed =
        Math.max(abilities.paddedToSeconds, piece.samples.length / SPEECH_RATE) /
        ((performance.now() - began) / 1000);
      return result;
    });
  const detect = model.detectLanguages?.bind(model);
  const isPadded = abilities.paddedToSeconds > 0;
  return {
    live: true,
    maxPieceSeconds: isPadded ? abilities.paddedToSeconds : WINDOW_SECONDS,
    enoughSeconds: isPadded ? undefined : abilities.aborts ? ENOUGH_SECONDS : ENOUGH_UNABORTABLE_SECONDS,
    languages,
    longestLiveSeconds() {
      if (abilities.aborts) return Number.POSITIVE_INFINITY;
      const seconds = speed * HARMLESS_SECONDS;
      return isPadded
        ? seconds >= abilities.paddedToSeconds
          ? seconds
          : 0
        : Math.max(LEAST_LIVE_SECONDS, seconds);
    },
    check: async () => {},
    recognize: (piece) => pass(piece, () => model.recognize(piece)),
    detectLanguages: detect && ((piece, spans) => pass(piece, () => detect(piece, spans))),
    close: () => turn(async () => model.close()),
  };
}
