import { messageOf } from '../../support/errors.ts';
import type { App } from '../state/app.ts';
import { notify } from '../state/notices.ts';
import { clamp } from '../state/selectors.ts';
import { type Entry, entryOf, textOf } from '../text/entry.ts';
import { openSession } from './library.ts';
import { playFrom } from './playback.ts';

/** The latest search, for which the look at every file waits. */
let searching: Promise<unknown> = Promise.resolve();

export async function openSearch(app: App): Promise<void> {
  app.patch('library', { query: entryOf(''), result: undefined, hit: 0, catalogue: undefined });
  app.open('search');
  const { problems } = await loadCatalogue(app, false);
  for (const problem of problems) notify(app, 'warning', problem);
  // In a large library the first look passes over files that were edited in place long ago.
  await loadCatalogue(app, true);
}

async function loadCatalogue(app: App, thorough: boolean) {
  const { openCatalogue } = await import('../../session/search/catalogue.ts');
  const catalogue = await openCatalogue(app.state.settings, thorough ? { thorough: () => searching } : {});
  app.patch('library', { catalogue });
  await runSearch(app);
  return catalogue;
}

export async function typeQuery(app: App, query: Entry): Promise<void> {
  const changed = textOf(query) !== textOf(app.state.library.query);
  app.patch('library', { query });
  if (changed) await runSearch(app);
}

/** Matches are found a screen at a time, so that typing stays quick. */
export async function selectHit(app: App, step: number): Promise<void> {
  const { result, hit } = app.state.library;
  const hits = result ? result.titles.length + result.matches.length : 0;
  app.patch('library', { hit: clamp(hit + step, 0, hits - 1) });
  if (result?.more && hit + step + app.state.size.rows / 2 >= hits) await runSearch(app);
}

/** Opens the session of the chosen hit, and plays from the match. */
export async function openHit(app: App): Promise<void> {
  const { query } = app.state.library;
  if (!app.state.library.catalogue) await loadCatalogue(app, false);
  if (app.state.library.result?.query !== textOf(query)) await runSearch(app);
  const { result, hit, catalogue } = app.state.library;
  const match = result?.matches[hit - result.titles.length];
  const session =
    result?.titles[hit] ?? (await catalogue?.rows.find(({ dir }) => dir === match?.dir)?.load());
  if (!session) return;
  const take = session.takes.find((one) => one.take === match?.take);
  openSession(app, session, take);
  if (take && match) await playFrom(app, take, match.seconds);
}

function runSearch(app: App): Promise<void> {
  const done = showMatches(app);
  searching = done.catch(() => {});
  return done;
}

async function showMatches(app: App): Promise<void> {
  const query = textOf(app.state.library.query);
  const isCurrent = () => textOf(app.state.library.query) === query;
  const { search } = await import('../../session/search/search.ts');
  const { catalogue, result: shown } = app.state.library;
  if (!catalogue || !isCurrent()) return;
  const known = shown?.query === query ? shown.matches.length : 0;
  const limit = Math.max(known, (known && app.state.library.hit) + app.state.size.rows);
  const result = await search(catalogue, query, { limit }).catch((error) => ({
    matches: [],
    more: false,
    titles: [],
    problem: messageOf(error),
  }));
  if (!isCurrent()) return;
  app.patch('library', { result: { ...result, query }, ...(shown?.query === query ? {} : { hit: 0 }) });
}
