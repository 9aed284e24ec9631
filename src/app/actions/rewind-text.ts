// Fills rewind with words, as far as the user looks.
import type { Span } from '../../audio/format.ts';
import { messageOf } from '../../support/errors.ts';
import type { App } from '../state/app.ts';
import { isWithin, linesOf, MARGIN_SECONDS, type RewindView } from '../state/rewind-view.ts';

/** Read ahead of the point that is being moved. */
const AROUND_SECONDS = 60;

const reading = new WeakSet<object>();

/** Reads until all that is wanted is known. `onWords` is called after each step. */
export async function readOn(app: App, onWords: () => void): Promise<void> {
  const { wave, problem } = app.state.rewind;
  if (problem || reading.has(wave)) return;
  reading.add(wave);
  try {
    for (let done = ''; app.state.rewind.wave === wave; ) {
      const spans = wantedIn(app.state.rewind);
      if (done === JSON.stringify(spans)) break;
      if ((await readStep(app, spans)) === 0) done = JSON.stringify(spans);
      onWords();
    }
  } catch (error) {
    if (app.state.rewind.wave === wave) await doWithoutText(app, messageOf(error));
  } finally {
    reading.delete(wave);
  }
}

/** Gives the seconds of these spans that are still unread. */
export async function readStep(app: App, spans: Span[]): Promise<number> {
  const { wave } = app.state.rewind;
  const {
    changed,
    words: fresh,
    unread_seconds: unreadSeconds,
  } = await app.request('rewind_read', { spans });
  if (app.state.rewind.wave !== wave) return 0;
  app.patch('rewind', { unreadSeconds });
  if (!changed) return unreadSeconds;
  const words = [...app.state.rewind.words.filter((word) => !isWithin(word, changed)), ...fresh].sort(
    (a, b) => a.start - b.start,
  );
  const lines = linesOf(words, wave);
  app.patch('rewind', { words, lines, utterances: lines });
  return unreadSeconds;
}

function wantedIn({ wave, view, selection, edge, finding }: RewindView): Span[] {
  const around = {
    start: Math.max(0, selection[edge] - AROUND_SECONDS),
    end: selection[edge] + AROUND_SECONDS,
  };
  return [around, view, ...(finding ? [{ start: wave.start, end: wave.end }] : [])];
}

async function doWithoutText(app: App, problem: string): Promise<void> {
  const { wave, lines } = app.state.rewind;
  app.patch('rewind', { problem, ...(lines.length === 0 && { utterances: undefined }) });
  if (lines.length > 0) return;
  const found = await app.request('rewind_utterances').catch(() => ({ utterances: [] }));
  const utterances = found.utterances.map((span) => ({
    start: Math.max(wave.start, span.start - MARGIN_SECONDS),
    end: Math.min(wave.end, span.end + MARGIN_SECONDS),
  }));
  if (app.state.rewind.wave === wave) app.patch('rewind', { utterances });
}
