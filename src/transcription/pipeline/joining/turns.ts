import type { Segment } from '../../../session/types.ts';
import { joinTexts, segmentsOf, type Word } from '../../../session/words.ts';

export interface Said {
  readonly speaker: string | undefined;
  readonly words: readonly Word[];
}

/** Interleaves the channels by time. A sentence is not broken up by someone who talks over it. */
export function interleave(channels: readonly Said[]): Segment[] {
  return channels
    .flatMap(({ speaker, words }) => {
      let began = 0;
      return segmentsOf(words).map((segment, index, all) => {
        const before = all[index - 1];
        const goesOn =
          before && !/[.!?。！？]\p{P}*\s*$/u.test(before.text) && segment.start - before.end < 0.5;
        if (!goesOn || segment.start - began > 15) began = segment.start;
        return { began, segment: speaker === undefined ? segment : { ...segment, speaker } };
      });
    })
    .sort((a, b) => a.began - b.began)
    .map(({ segment }) => segment);
}

/** Plain text, or with speakers one turn a line. */
export function textOf(segments: readonly Segment[]): string {
  const turns: { speaker: string | undefined; texts: string[] }[] = [];
  for (const { speaker, text } of segments) {
    const last = turns.at(-1);
    if (last && last.speaker === speaker) last.texts.push(text);
    else turns.push({ speaker, texts: [text] });
  }
  return turns.map(({ speaker, texts }) => (speaker ? `[${speaker}] ` : '') + joinTexts(texts)).join('\n');
}
