import type { Transcript } from '../types.ts';

/** The transcript after the user rewrote its text. The start that an earlier take holds stays out of `new_text`. */
export function withEditedText(before: Transcript | undefined, edited: string): Transcript {
  const text = edited.replace(/\r\n?/g, '\n').trim();
  const shared = before?.text.endsWith(before.new_text)
    ? before.text.slice(0, before.text.length - before.new_text.length)
    : '';
  return {
    ...before,
    segments: before?.segments ?? [],
    text,
    new_text: without(shared.trim(), text),
    edited: true,
  };
}

function without(shared: string, text: string): string {
  if (text.startsWith(shared)) return text.slice(shared.length).trim();
  // The shared start was edited too. Its last words still mark its end, unless it was cut out.
  const ending = shared.split(/\s+/).slice(-2).join(' ').slice(-20);
  const at = text.lastIndexOf(ending, shared.length + 20);
  return at < 0 ? text : text.slice(at + ending.length).trim();
}
