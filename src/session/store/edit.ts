import { turnsOf } from '../export/timing.ts';
import type { Segment, Transcript } from '../types.ts';
import { endsSentence, retimed, segmentsOf, splitWords, wordsOfSegment } from '../words.ts';

/** The transcript after the user rewrote its text. The start that an earlier take holds stays out of `new_text`. */
export function withEditedText(before: Transcript | undefined, edited: string): Transcript {
  const text = edited.replace(/\r\n?/g, '\n').trim();
  const shared = before?.text.endsWith(before.new_text)
    ? before.text.slice(0, before.text.length - before.new_text.length)
    : '';
  return {
    ...before,
    segments: segmentsFor(text, before?.segments ?? []),
    text,
    new_text: without(shared.trim(), text),
    edited: true,
  };
}

/** The new words, with the times of the old. No old word stays. */
function segmentsFor(text: string, old: readonly Segment[]): Segment[] {
  const turns = turnsOf({ text, segments: old }).map((turn) => ({ ...turn, texts: splitWords(turn.text) }));
  const before = old.flatMap(wordsOfSegment);
  if (before.length === 0) return [];
  const words = retimed(
    before,
    turns.flatMap(({ texts }) => texts),
  );
  return turns.flatMap(({ speaker, texts }) => {
    const own = words
      .splice(0, texts.length)
      .map((word, at) => ({ ...word, opens: at === 0 || endsSentence(texts[at - 1] as string) }));
    return segmentsOf(own).map((segment) => (speaker ? { ...segment, speaker } : segment));
  });
}

function without(shared: string, text: string): string {
  if (text.startsWith(shared)) return text.slice(shared.length).trim();
  // The shared start was edited too. Its last words still mark its end, unless it was cut out.
  const ending = shared.split(/\s+/).slice(-2).join(' ').slice(-20);
  const at = text.lastIndexOf(ending, shared.length + 20);
  return at < 0 ? text : text.slice(at + ending.length).trim();
}
