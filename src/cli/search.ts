import { setFlagsFromString } from 'node:v8';
import { shortId } from '../session/library/resolve.ts';
import { openCatalogue } from '../session/search/catalogue.ts';
import type { Filters } from '../session/search/filters.ts';
import type { Match } from '../session/search/match.ts';
import { search } from '../session/search/search.ts';
import { EarshotError } from '../support/errors.ts';
import { printable } from '../support/text.ts';
import { formatDuration } from '../support/time.ts';
import { type Call, print, warn } from './command.ts';
import { liveSession, localTime, parseLimit, summaryOf } from './library.ts';
import { settingsFor } from './settings.ts';

export async function run(call: Call<Filters & { limit: string }>): Promise<void> {
  // A large library makes tens of thousands of objects at once, and the collector would go over them again and again.
  setFlagsFromString('--semi-space-growth-factor=16');
  const limit = parseLimit(call.options.limit);
  const typed = call.args.join(' ');
  if (!typed.trim()) throw new EarshotError('search expects some words to look for.', 'usage');
  const catalogue = await openCatalogue(await settingsFor(call));
  const { matches, more, titles } = await search(catalogue, typed, { ...call.options, limit });
  catalogue.problems.forEach(warn);
  if (call.json) {
    const live = titles.length > 0 ? await liveSession() : undefined;
    return print(call, { matches, more, titles: titles.map((session) => summaryOf(session, live)) }, '');
  }
  const named = titles.slice(0, limit).map(({ id, created_at, title }) => {
    return printable(`${shortId(id)}  ${localTime(created_at)}  ${title}`);
  });
  // Not through `print`, which would show the highlight's escape sequences as text.
  for (const lines of [...matches.map(describe), ...named]) process.stdout.write(`${lines}\n`);
  const [first] = matches;
  if (more) warn(`These are the first ${limit} matches. Raise --limit for more.`);
  if (!first && named.length === 0) warn(`Nothing in the library matches "${typed}".`);
  if (first && process.stdout.isTTY) {
    warn(`\nHear the first: earshot play ${nameOf(first)} --from ${formatDuration(first.seconds)}`);
  }
}

function describe(found: Match): string {
  const { seconds, timestamp, title, before, match, after } = found;
  const place = [
    `${nameOf(found)} at ${formatDuration(seconds)}`,
    localTime(timestamp),
    title,
    found.near && '(near match)',
  ].filter(Boolean);
  const marked = process.stdout.isTTY ? `\x1b[1;4m${printable(match)}\x1b[0m` : printable(match);
  return `${printable(place.join('  '))}\n  ${printable(before)}${marked}${printable(after)}`;
}

const nameOf = ({ session, take }: Match) => `${shortId(session)}:${take}`;
