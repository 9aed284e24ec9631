import { z } from 'zod';
import type { Take } from '../session/types.ts';
import { EarshotError } from '../support/errors.ts';

/** About 4,000 tokens. */
const PAGE_CHARACTERS = 16_000;
/** What a take's other fields count for. */
const TAKE_CHARACTERS = 120;

export const cursor = z.string().optional().describe('The `next_cursor` of the page before.');

export function offsetOf(given = '0'): number {
  if (/^\d{0,12}$/.test(given)) return Number(given);
  throw new EarshotError('That is no cursor. Pass the `next_cursor` of the page before, or none.', 'usage');
}

/** A take that is too long for the page goes on in the next, under the same number. */
export function pageOfTakes(all: readonly Take[], offset: number) {
  const takes: object[] = [];
  let position = 0;
  for (const { take, timestamp, duration_seconds, status, unclear, text = '', new_text = text } of all) {
    const start = position;
    position += TAKE_CHARACTERS + new_text.length;
    if (position <= offset) continue;
    const room = offset + PAGE_CHARACTERS - start - TAKE_CHARACTERS;
    if (room < TAKE_CHARACTERS && room < new_text.length) return { takes, next_cursor: String(start) };
    const [from, to] = [Math.max(0, offset - start - TAKE_CHARACTERS), endBefore(new_text, room)];
    takes.push({
      take,
      timestamp,
      duration_seconds,
      status,
      unclear: from === 0 ? unclear : undefined,
      text: new_text.slice(from, to),
    });
    if (to < new_text.length) return { takes, next_cursor: String(start + TAKE_CHARACTERS + to) };
  }
  return { takes };
}

/** At a space if one is near, and never inside a character. */
function endBefore(text: string, most: number): number {
  if (most >= text.length) return text.length;
  const space = text.lastIndexOf(' ', most - 1) + 1;
  return space > most - 100 ? space : most - Number(/[\udc00-\udfff]/.test(text.charAt(most)));
}
