import type { Settings } from '../../config/schema.ts';

export type Chord = Settings['typing.paste_key'] | 'enter';

/** Linux's key codes. X11's are 8 higher. */
const CODES: Readonly<Record<string, number>> = { shift: 42, ctrl: 29, insert: 110, v: 47, enter: 28 };
/** Ctrl, Shift, Alt and Super, left and right. */
export const MODIFIER_CODES = [29, 97, 42, 54, 56, 100, 125, 126];

/** Each key's code, and whether it goes down. */
export function strokesOf(chord: Chord): [number, boolean][] {
  const codes = chord.split('+').map((key) => CODES[key] as number);
  return [...codes, ...codes.toReversed()].map((code, at) => [code, at < codes.length]);
}
