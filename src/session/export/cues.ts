// Lays timed text out as subtitle cues: where each begins, and where its line breaks.
import type { Span } from '../../audio/format.ts';
import type { Segment } from '../types.ts';
import { bare, endsSentence, joinTexts, wordsOfSegment } from '../words.ts';

export interface Cue extends Span {
  readonly speaker: string | undefined;
  /** One or two. */
  readonly lines: readonly string[];
}

interface Token extends Span {
  /** With the space before it. */
  readonly text: string;
  readonly endsSentence: boolean;
  /** Of a break after it. */
  readonly breakCost: number;
}

const LINE_WIDTH = 42;
const LONGEST_SECONDS = 7;
/** A shorter cue stays on, if the next leaves it the time. */
const SHORTEST_SECONDS = 1;

const BREAK = {
  sentence: -3,
  clause: 1,
  pause: 2,
  beforeClause: 2,
  beforePhrase: 4,
  plain: 7,
  afterOpener: 13,
  inWord: 20,
};
const COST = {
  cue: 2,
  strandedWord: 30,
  loneSentence: 5,
  twoWords: 5,
  loneWordLine: 6,
  nextSentence: 5,
  silentSecond: 7,
};

/** Words that open a clause in English, German, French, Spanish, Portuguese or Italian: a break suits before them, not after. */
const CONJUNCTIONS = new Set(
  'and or but because which who when if while und oder aber dass weil wenn et ou mais que qui y pero e mas che'.split(
    ' ',
  ),
);
/** The same for any phrase. */
const OPENERS = new Set([
  ...CONJUNCTIONS,
  ...(
    'a an the my your his our their of to in on at for from with by into as that than ' +
    'der die das ein eine den dem des mit von zu im fur auf le la les un une de du dans pour avec sur par ' +
    'el los las una en con para por del o os um uma em com do da il di per'
  ).split(' '),
]);
const WIDE = /[\p{sc=Han}\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Hangul}\u3000-\u303f\uff01-\uff60]/gu;

/** The segments' text must be one line each. `labelOf` gives what stands in front of a speaker's cue. */
export function cuesOf(segments: readonly Segment[], labelOf: (speaker: string) => string): Cue[] {
  const inOrder = segments.toSorted((a, b) => a.start - b.start);
  const cues = [...new Set(inOrder.map(({ speaker }) => speaker))]
    .flatMap((speaker) => {
      const tokens = tokensOf(inOrder.filter((segment) => segment.speaker === speaker));
      return layOut(tokens, speaker ? labelOf(speaker) : '').map((cue) => ({ ...cue, speaker }));
    })
    .sort((a, b) => a.start - b.start);
  return cues.map((cue, at) => {
    const next = cues[at + 1]?.start ?? cue.end;
    const end = Math.max(cue.end, Math.min(next, cue.start + SHORTEST_SECONDS));
    return { ...cue, end: Math.min(end, cue.start + LONGEST_SECONDS) };
  });
}

function tokensOf(segments: readonly Segment[]): Token[] {
  const segmenter = new Intl.Segmenter('und', { granularity: 'word' });
  const words = segments.flatMap((segment, index) => {
    const starts = new Set(Array.from(segmenter.segment(segment.text), (word) => word.index));
    const before = segments[index - 1]?.text ?? '';
    const space = joinTexts([before, segment.text]).length > before.length + segment.text.length ? ' ' : '';
    let offset = 0;
    return wordsOfSegment(segment).flatMap((word) => {
      offset += word.text.length;
      const endsWord = offset === segment.text.length || starts.has(offset);
      // A word wider than a line, such as an address, has to be cut.
      const parts = widthOf(word.text) > LINE_WIDTH ? (word.text.match(/.{1,14}/gu) ?? []) : [word.text];
      const share = (word.end - word.start) / parts.length;
      return parts.map((text, at) => ({
        start: word.start + at * share,
        end: word.end - (parts.length - 1 - at) * share,
        text: word.opens && at === 0 ? space + text : text,
        endsWord: endsWord && at === parts.length - 1,
      }));
    });
  });
  return words.map(({ start, end, text, endsWord }, at) => {
    const next = words[at + 1];
    const isLast = !next || endsSentence(text);
    const costs: [boolean, number][] = [
      [isLast, BREAK.sentence],
      [!endsWord, BREAK.inWord],
      [/[,;:—–，、；：،]\p{P}*$/u.test(text), BREAK.clause],
      [OPENERS.has(bare(text)), BREAK.afterOpener],
      [(next?.start ?? end) - end >= 0.25, BREAK.pause],
      [CONJUNCTIONS.has(bare(next?.text ?? '')), BREAK.beforeClause],
      [OPENERS.has(bare(next?.text ?? '')), BREAK.beforePhrase],
    ];
    return {
      start,
      end,
      text,
      endsSentence: isLast,
      breakCost: costs.find(([applies]) => applies)?.[1] ?? BREAK.plain,
    };
  });
}

/** The cheapest way to cut the tokens into cues, by dynamic programming. */
function layOut(tokens: readonly Token[], label: string): Omit<Cue, 'speaker'>[] {
  const best: { total: number; from: number; lines: string[] }[] = [{ total: 0, from: 0, lines: [] }];
  for (let to = 1; to <= tokens.length; to++) {
    for (let from = to - 1; from >= 0; from--) {
      const own = tokens.slice(from, to);
      const wrapped = wrap(own, label);
      const seconds = (own.at(-1) as Token).end - (own[0] as Token).start;
      if (own.length > 1 && (!wrapped || seconds > LONGEST_SECONDS)) break;
      const { lines, cost } = wrapped ?? { lines: [label.trim(), textOf(own)], cost: 0 };
      const total = (best[from]?.total ?? 0) + cost + costOf(own, tokens[from - 1]?.endsSentence ?? true);
      if (total < (best[to]?.total ?? Number.POSITIVE_INFINITY)) best[to] = { total, from, lines };
    }
  }
  const cues = [];
  for (let to = tokens.length; to > 0; to = best[to]?.from ?? 0) {
    const { from, lines } = best[to] as (typeof best)[number];
    cues.push({ start: (tokens[from] as Token).start, end: (tokens[to - 1] as Token).end, lines });
  }
  return cues.reverse();
}

function costOf(cue: readonly Token[], opensSentence: boolean): number {
  const last = cue.at(-1) as Token;
  const isWhole = opensSentence && last.endsSentence;
  let cost = COST.cue + last.breakCost;
  if (cue.length === 1) cost += isWhole ? COST.loneSentence : COST.strandedWord;
  if (cue.length === 2 && !isWhole) cost += COST.twoWords;
  for (const [at, token] of cue.slice(0, -1).entries()) {
    if (token.endsSentence && !isWhole) cost += COST.nextSentence;
    cost += COST.silentSecond * Math.max(0, (cue[at + 1] as Token).start - token.end - 0.6);
  }
  return cost;
}

/** One line if it fits, else the best two. Undefined when two are not enough. */
function wrap(cue: readonly Token[], label: string): { lines: string[]; cost: number } | undefined {
  const whole = widthOf(label + textOf(cue));
  if (whole <= LINE_WIDTH) return { lines: [label + textOf(cue)], cost: 0 };
  let best: { at: number; cost: number } | undefined;
  let first = widthOf(label) - Number(cue[0]?.text.startsWith(' '));
  for (const [at, token] of cue.slice(0, -1).entries()) {
    first += widthOf(token.text);
    const second = whole - first - Number(cue[at + 1]?.text.startsWith(' '));
    if (first > LINE_WIDTH || second > LINE_WIDTH) continue;
    const lone = at === 0 || at === cue.length - 2 ? COST.loneWordLine : 0;
    const cost = Math.max(0, token.breakCost) / 2 + lone + Math.abs(first - second) / 20;
    if (!best || cost < best.cost) best = { at: at + 1, cost };
  }
  return (
    best && { lines: [label + textOf(cue.slice(0, best.at)), textOf(cue.slice(best.at))], cost: best.cost }
  );
}

const textOf = (tokens: readonly Token[]) =>
  tokens
    .map(({ text }) => text)
    .join('')
    .trim();

/** A character of Chinese, Japanese or Korean takes the room of two. */
const widthOf = (text: string) => text.length + (text.match(WIDE)?.length ?? 0);
