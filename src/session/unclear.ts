import { formatDuration } from '../support/time.ts';
import type { Unclear } from './types.ts';

const MOST_NAMED = 5;

/** `Speech at 0:12–0:15 and 1:03 was not understood.` Undefined when all was. */
export function unclearNote(unclear: readonly Unclear[] | undefined): string | undefined {
  if (!Array.isArray(unclear) || unclear.length === 0) return undefined;
  const times = unclear.map(({ start, end }) =>
    end - start < 1.5 ? formatDuration(start) : `${formatDuration(start)}–${formatDuration(end)}`,
  );
  const named = [...new Set(times)];
  const places =
    named.length > MOST_NAMED + 1
      ? [...named.slice(0, MOST_NAMED), `${named.length - MOST_NAMED} more places`]
      : named;
  const list = [places.slice(0, -1).join(', '), places.at(-1)].filter(Boolean).join(' and ');
  return `Speech at ${list} was not understood.`;
}
