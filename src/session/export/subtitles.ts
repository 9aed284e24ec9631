import { printable } from '../../support/text.ts';
import type { Segment } from '../types.ts';
import { type Cue, cuesOf } from './cues.ts';

/** Invisible. SRT has no escapes, so this is what keeps a player from reading text as markup. */
const WORD_JOINER = '\u2060';

/** A longer name would leave no room for the words. */
const LONGEST_LABEL = 24;

export function toSrt(segments: readonly Segment[]): string {
  const escaped = (text: string) => text.replace(/<(?=\S)|[{\\]|--(?=>)/g, `$&${WORD_JOINER}`);
  return cuesOf(cleaned(segments), (speaker) => `[${[...speaker].slice(0, LONGEST_LABEL).join('')}] `)
    .map((cue, index) => `${index + 1}\n${timesOf(cue, ',')}\n${escaped(cue.lines.join('\n'))}\n\n`)
    .join('');
}

export function toVtt(segments: readonly Segment[]): string {
  const escaped = (text: string) =>
    text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
  const cues = cuesOf(cleaned(segments), () => '').map((cue) => {
    const voice = cue.speaker ? `<v ${escaped(cue.speaker)}>` : '';
    return `${timesOf(cue, '.')}\n${voice}${escaped(cue.lines.join('\n'))}\n\n`;
  });
  return `WEBVTT\n\n${cues.join('')}`;
}

/** A blank line would end a cue. */
function cleaned(segments: readonly Segment[]): Segment[] {
  const oneLine = (text: string) => printable(text).replace(/\s+/g, ' ').trim();
  return segments
    .map((segment) => ({
      ...segment,
      speaker: oneLine(segment.speaker ?? '') || undefined,
      text: oneLine(segment.text),
    }))
    .filter(({ text }) => text);
}

/** Both formats want each cue to have a length. */
function timesOf({ start, end }: Cue, decimalMark: string): string {
  const from = Math.max(0, Math.round(start * 1000));
  const to = Math.max(from + 1, Math.round(end * 1000));
  return `${clock(from, decimalMark)} --> ${clock(to, decimalMark)}`;
}

function clock(milliseconds: number, decimalMark: string): string {
  const hours = String(Math.floor(milliseconds / 3_600_000)).padStart(2, '0');
  return hours + new Date(milliseconds).toISOString().slice(13, 23).replace('.', decimalMark);
}
