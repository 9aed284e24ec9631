import type { App } from '../state/app.ts';
import { clamp } from '../state/selectors.ts';
import { type Entry, entryOf, textOf } from '../text/entry.ts';
import { loadLibrary, openSession } from './library.ts';
import { playFrom } from './playback.ts';

const MAX_MATCHES = 100;

export async function openSearch(app: App): Promise<void> {
  app.patch('library', { query: entryOf(''), result: undefined, hit: 0 });
  app.open('search');
  await loadLibrary(app);
  await runSearch(app);
}

export async function typeQuery(app: App, query: Entry): Promise<void> {
  const changed = textOf(query) !== textOf(app.state.library.query);
  app.patch('library', { query });
  if (changed) await runSearch(app);
}

export function selectHit(app: App, step: number): void {
  const { result, hit } = app.state.library;
  const hits = result ? result.titles.length + result.matches.length : 0;
  app.patch('library', { hit: clamp(hit + step, 0, hits - 1) });
}

/** Opens the session of the chosen hit, and plays from the match. */
export async function openHit(app: App): Promise<void> {
  const { query, sessions } = app.state.library;
  if (!sessions) await loadLibrary(app);
  if (app.state.library.result?.query !== textOf(query)) await runSearch(app);
  const { result, hit, sessions: all } = app.state.library;
  const match = result?.matches[hit - result.titles.length];
  const session = result?.titles[hit] ?? all?.find(({ dir }) => dir === match?.dir);
  if (!session) return;
  const take = session.takes.find((one) => one.take === match?.take);
  openSession(app, session, take);
  if (take && match) await playFrom(app, take, match.seconds);
}

async function runSearch(app: App): Promise<void> {
  const query = textOf(app.state.library.query);
  const isCurrent = () => textOf(app.state.library.query) === query;
  const { search } = await import('../../session/library/search.ts');
  const { sessions, result: shown } = app.state.library;
  if (!sessions || !isCurrent()) return;
  const result = await search(sessions, query, { limit: MAX_MATCHES });
  if (!isCurrent()) return;
  app.patch('library', { result: { ...result, query }, ...(shown?.query === query ? {} : { hit: 0 }) });
}
