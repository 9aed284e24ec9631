import type { Span } from '../../audio/format.ts';
import type { App } from '../state/app.ts';
import { notify } from '../state/notices.ts';
import { matchesOf } from '../state/rewind-matches.ts';
import { type RewindView, rewindOf, selectedText } from '../state/rewind-view.ts';
import { clamp } from '../state/selectors.ts';
import { NO_WAVE } from '../state/state.ts';
import { type Entry, textOf } from '../text/entry.ts';
import { stopPlayback } from './playback.ts';
import { readOn, readStep } from './rewind-text.ts';
import { copy, selectTake } from './takes.ts';

const SHORTEST_SECONDS = 0.2;
/** The closest zoom. */
const LEAST_VIEW_SECONDS = 4;
/** Beyond the view, a step that finds no utterance goes this far. */
const BLIND_STEP_SECONDS = 60;

export async function openRewind(app: App): Promise<void> {
  const wave = await app.request('rewind');
  const { buffer_seconds, preroll_seconds } = app.state.settings;
  app.set({ rewind: rewindOf(wave, buffer_seconds, preroll_seconds || 10) });
  app.open('rewind');
  change(app, {});
}

export async function closeRewind(app: App): Promise<void> {
  app.close('rewind');
  app.set({ rewind: rewindOf(NO_WAVE, 0, 0) });

  await stopPlayback(app);
  await app.request('rewind_close');
}

export function switchEdge(app: App): void {
  change(app, { edge: app.state.rewind.edge === 'start' ? 'end' : 'start' });
}

export function moveEdge(app: App, seconds: number): void {
  const view = app.state.rewind;
  change(app, { selection: withEdgeAt(view, view.selection[view.edge] + seconds) });
}

export function moveEdgeByUtterance(app: App, direction: number): void {
  moveEdgeAmong(app, app.state.rewind.utterances ?? [], direction);
}

export function moveEdgeByWord(app: App, direction: number): void {
  const words = app.state.rewind.lines.flatMap((line) => line.words.map(({ audio }) => audio));
  moveEdgeAmong(
    app,
    words.sort((a, b) => a.start - b.start),
    direction,
  );
}

export function selectUtterance(app: App, direction: number): void {
  const { utterances = [], selection } = app.state.rewind;
  const isOne = utterances.some(
    ({ start, end }) => Math.abs(start - selection.start) + Math.abs(end - selection.end) < 0.3,
  );
  const fallback = utterances.findLast(({ start }) => start < selection.end) ?? utterances[0];
  select(app, isOne ? neighbour(utterances, selection, 'start', direction) : fallback);
}

export function selectAll(app: App): void {
  const { start, end } = app.state.rewind.wave;
  change(app, { selection: { start, end }, view: { start, end } });
}

/** The point that is being moved stays where it is on the screen. */
export function zoom(app: App, factor: number): void {
  const { view, selection, edge } = app.state.rewind;
  const length = Math.max(LEAST_VIEW_SECONDS, lengthOf(view) * factor);
  const start = selection[edge] - ((selection[edge] - view.start) * length) / (lengthOf(view) || 1);
  change(app, { view: { start, end: start + length } });
}

/** Selects the newest line that holds the query. */
export function typeFind(app: App, finding: Entry): void {
  const query = textOf(finding);
  const isNew = query !== app.state.rewind.query;
  change(app, { finding, query });
  if (isNew) select(app, matchesOf(app.state.rewind).lines.at(-1));
}

export function selectMatch(app: App, direction: number): void {
  const { lines } = matchesOf(app.state.rewind);
  select(
    app,
    neighbour(lines, app.state.rewind.selection, 'start', direction) ?? lines.at(direction < 0 ? -1 : 0),
  );
}

export async function copySelection(app: App): Promise<void> {
  const { wave, selection } = app.state.rewind;
  while ((await readStep(app, [selection])) > 0);
  if (app.state.rewind.wave !== wave) return;
  const text = selectedText({ ...app.state.rewind, selection });
  if (!text) return notify(app, 'info', 'There are no words in the selection.');
  await copy(app, text);
  notify(app, 'info', 'Copied. Nothing was kept.');
}

export async function hearSelection(app: App): Promise<void> {
  if (app.state.status.playback) await stopPlayback(app);
  else await app.request('rewind_play', app.state.rewind.selection);
}

export async function keepSelection(app: App): Promise<void> {
  const { take } = await app.request('rewind_keep', app.state.rewind.selection);
  await closeRewind(app);
  selectTake(app, Infinity);
  if (take) notify(app, 'info', `Kept as take ${take}.`);
}

/** The view follows the point that is being moved, and the reading follows both. */
function change(app: App, changes: Partial<RewindView>): void {
  const { wave, view, selection, edge } = { ...app.state.rewind, ...changes };
  const length = Math.min(lengthOf(view), lengthOf(wave));
  const isShown = selection[edge] >= view.start && selection[edge] <= view.end;
  const start = clamp(isShown ? view.start : selection[edge] - length / 2, wave.start, wave.end - length);
  app.patch('rewind', { ...changes, view: { start, end: start + length } });
  void readOn(app, () => {
    // What is looked for may only now have been read.
    const { finding, selection: now } = app.state.rewind;
    const { lines } = matchesOf(app.state.rewind);
    if (finding && !lines.some(({ start: from, end }) => from < now.end && end > now.start))
      select(app, lines.at(-1));
  });
}

function select(app: App, span: Span | undefined): void {
  if (span) change(app, { selection: { start: span.start, end: span.end } });
}

function moveEdgeAmong(app: App, spans: readonly Span[], direction: number): void {
  const { selection, edge, view } = app.state.rewind;
  const border = direction < 0 ? view.start : view.end;
  const beyond = Math.abs(border - selection[edge]) > 0.01 ? border : border + direction * BLIND_STEP_SECONDS;
  const next = neighbour(spans, selection, edge, direction);
  const crosses =
    next &&
    (next.end <= selection.start + 0.01 || next.start >= selection.end - 0.01) &&
    (edge === 'start') === direction > 0;
  if (crosses) select(app, next);
  else change(app, { selection: withEdgeAt(app.state.rewind, next?.[edge] ?? beyond) });
}

function neighbour(spans: readonly Span[], selection: Span, edge: keyof Span, direction: number) {
  return direction < 0
    ? spans.findLast((span) => span[edge] < selection[edge] - 0.01)
    : spans.find((span) => span[edge] > selection[edge] + 0.01);
}

const lengthOf = ({ start, end }: Span) => end - start;

function withEdgeAt({ wave, selection, edge }: RewindView, seconds: number): Span {
  if (edge === 'start') {
    return { ...selection, start: clamp(seconds, wave.start, selection.end - SHORTEST_SECONDS) };
  }
  return { ...selection, end: Math.min(wave.end, Math.max(seconds, selection.start + SHORTEST_SECONDS)) };
}
