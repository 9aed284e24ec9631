import { EarshotError } from '../../support/errors.ts';
import { fold } from '../library/fold.ts';
import type { Take } from '../types.ts';

export interface Filters {
  /** Days in this machine's time zone, both included. */
  readonly since?: string;
  readonly until?: string;
  readonly speaker?: string;
}

const TYPED_FILTER = /"[^"]*"?|(?<!\S)(since|until|speaker):("[^"]*"?|\S*)/gi;

/** Takes `since:DAY`, `until:DAY` and `speaker:NAME` out of what was typed. */
export function splitFilters(typed: string): { words: string; filters: Filters } {
  const filters: Record<string, string> = {};
  const words = typed.replace(TYPED_FILTER, (all, name?: string, value = '') => {
    if (name && value) filters[name.toLowerCase()] = value.replaceAll('"', '');
    return name ? '' : all;
  });
  return { words, filters };
}

/** Gives the test of a time, in seconds since 1970. */
export function periodOf({ since, until }: Filters, now = new Date()): (seconds: number) => boolean {
  const from = since === undefined ? -Infinity : daysOf(since, 'since', now)[0].getTime() / 1000;
  const to = until === undefined ? Infinity : daysOf(until, 'until', now)[1].getTime() / 1000;
  return (seconds) => seconds >= from && seconds < to;
}

/** The take's folded text with all but this speaker's words blanked, so that positions hold. */
export function spokenBy(speaker: string, folded: string, { speakers = [] }: Take): string {
  const labels = speakers.map((name) => `[${fold(name)}]`);
  const wanted = `[${fold(speaker.trim())}]`;
  let current: string | undefined;
  const lines = folded.split('\n').map((line) => {
    const label =
      [...labels, wanted].find((one) => line.startsWith(one)) ?? /^\[[^\]]+\]/.exec(line)?.[0] ?? '';
    current = label || current;
    return current === wanted
      ? '\0'.repeat(label.length) + line.slice(label.length)
      : '\0'.repeat(line.length);
  });
  return lines.join('\n');
}

/** The first moment of what it names, and the first after it. */
function daysOf(typed: string, name: string, now: Date): [Date, Date] {
  const text = typed.trim().toLowerCase();
  const back = text === 'today' ? 0 : text === 'yesterday' ? 1 : Number(/^(\d{1,5})d$/.exec(text)?.[1]);
  const day = (offset: number) => new Date(now.getFullYear(), now.getMonth(), now.getDate() + offset);
  if (back >= 0) return [day(-back), day(1 - back)];
  const [, year, month, date] = (/^(\d{4})(?:-(\d\d?)(?:-(\d\d?))?)?$/.exec(text) ?? []).map(
    Number,
  ) as number[];
  const [y, m, d] = [year as number, (month || 1) - 1, date || 1];
  const first = new Date(y, m, d);
  if (first.getMonth() === m && first.getDate() === d && month !== 0 && date !== 0)
    return [first, date ? new Date(y, m, d + 1) : month ? new Date(y, m + 1) : new Date(y + 1, 0)];
  throw new EarshotError(
    `${name} expects a day such as 2026-01-15, a month, a year, today, yesterday or 7d, but got "${typed}".`,
    'usage',
  );
}
