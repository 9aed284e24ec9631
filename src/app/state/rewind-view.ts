import type { Span } from '../../audio/format.ts';
import type { Waveform } from '../../engine/protocol.ts';
import type { RecalledWord } from '../../engine/recall/recalled-text.ts';
import { endsSentence, joinTexts, middleOf } from '../../session/words.ts';
import type { Entry } from '../text/entry.ts';

export interface RewindView {
  readonly wave: Waveform;
  /** The part of it that is drawn. */
  readonly view: Span;
  readonly selection: Span;
  readonly edge: keyof Span;
  readonly words: readonly RecalledWord[];
  readonly lines: readonly SpokenLine[];
  /** How much that is wanted has not been read. Undefined before the first words. */
  readonly unreadSeconds?: number;
  /** Why there is no text. */
  readonly problem?: string;
  /** The lines' audio or, with no text, where there is speech. Undefined while it is being looked for. */
  readonly utterances?: readonly Span[];
  readonly query: string;
  /** The query while it is typed. */
  readonly finding?: Entry;
}

export interface SpokenWord extends RecalledWord {
  /** What holds all of it and none of its neighbours. */
  readonly audio: Span;
}

/** A sentence of one speaker. Its span is its audio. */
export interface SpokenLine extends Span {
  readonly speaker?: string;
  readonly words: readonly SpokenWord[];
}

/** Speech begins and ends softly, a little outside what a model or the detector marks. */
export const MARGIN_SECONDS = 0.2;
const PAUSE_SECONDS = 1.2;
/** A line of this many words ends at the next comma, and one of twice as many anyway. */
const LONG_LINE = 18;

export function rewindOf(wave: Waveform, viewSeconds: number, selectedSeconds: number): RewindView {
  const last = (seconds: number) => ({ start: Math.max(wave.start, wave.end - seconds), end: wave.end });
  return {
    wave,
    view: last(viewSeconds),
    selection: last(selectedSeconds),
    edge: 'start',
    words: [],
    lines: [],
    query: '',
  };
}

export function linesOf(all: readonly RecalledWord[], wave: Span): SpokenLine[] {
  const groups: SpokenWord[][] = [];
  for (const speaker of new Set(all.map((word) => word.speaker))) {
    const own = all.filter((word) => word.speaker === speaker);
    own.forEach((word, at) => {
      const [before, after] = [own[at - 1], own[at + 1]];
      const start = Math.max(
        word.start - MARGIN_SECONDS,
        before ? (before.end + word.start) / 2 : wave.start,
      );
      const end = Math.min(word.end + MARGIN_SECONDS, after ? (word.end + after.start) / 2 : wave.end);
      if (!before || breaks(before, word, groups.at(-1)?.length ?? 0)) groups.push([]);
      groups.at(-1)?.push({
        ...word,
        audio: { start: Math.min(start, middleOf(word)), end: Math.max(end, middleOf(word)) },
      });
    });
  }
  return groups
    .map((words) => {
      const [first, last] = [words[0], words.at(-1)] as [SpokenWord, SpokenWord];
      return { start: first.audio.start, end: last.audio.end, speaker: first.speaker, words };
    })
    .sort((a, b) => a.start - b.start);
}

export const isWithin = (word: Span, { start, end }: Span) =>
  middleOf(word) >= start && middleOf(word) <= end;

/** With speakers, one turn a line. */
export function selectedText({ lines, selection }: RewindView): string {
  const turns: { speaker?: string; texts: string[] }[] = [];
  for (const { speaker, words } of lines) {
    const texts = words.filter((word) => word.text && isWithin(word, selection)).map(({ text }) => text);
    const last = turns.at(-1);
    if (last && last.speaker === speaker) last.texts.push(...texts);
    else if (texts.length > 0) turns.push({ speaker, texts });
  }
  return turns.map(({ speaker, texts }) => (speaker ? `[${speaker}] ` : '') + joinTexts(texts)).join('\n');
}

function breaks(before: RecalledWord, word: RecalledWord, length: number): boolean {
  if (!before.text || !word.text || endsSentence(before.text) || word.start - before.end > PAUSE_SECONDS)
    return true;
  return length >= LONG_LINE * (/[,;:，、]$/.test(before.text) ? 1 : 2);
}
