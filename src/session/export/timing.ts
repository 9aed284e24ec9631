import type { Segment, Transcript } from '../types.ts';

/** The pace of ordinary speech, for text whose audio has no known length. */
const CHARACTERS_A_SECOND = 15;
const LEAD_IN_SECONDS = 2;
/** How much may stand between two segments in the text: spaces and a speaker's label. */
const LABEL_ROOM = 100;

interface Turn {
  readonly speaker?: string;
  readonly text: string;
}

/**
 * Timed text that reads as `transcript.text` does. Text that the user rewrote, or that came with no
 * times, is cut into sentences, and each is placed by how far into the text it lies.
 */
export function timedSegments(transcript: Transcript, seconds = 0): readonly Segment[] {
  if (transcript.segments.length > 0 && (!transcript.edited || hasOwnSegments(transcript)))
    return transcript.segments;
  const sentences = turnsOf(transcript).flatMap((turn) =>
    turn.text.split(/(?<=[.!?…؟।])\s+|(?<=[。！？])(?=.)/u).map((text) => ({ ...turn, text })),
  );
  const length = lengthOf(sentences);
  const spoken = transcript.segments.filter(({ text }) => text);
  const guide =
    spoken.length > 0 ? spoken : [{ start: 0, end: seconds || length / CHARACTERS_A_SECOND, text: '.' }];
  const scale = lengthOf(guide) / length;
  const timeAt = clockOver(guide);
  let done = 0;
  return sentences.map((sentence) => {
    const start = timeAt(done * scale + 1e-6);
    done += sentence.text.length;
    return { ...sentence, start, end: timeAt(done * scale - 1e-6) };
  });
}

/**
 * Gives a time shortly before a character of `text` is spoken. Positions must not go backwards.
 * Only segments have times, so within one the time is an estimate.
 */
export function timeOfText(transcript: Transcript, seconds = 0): (position: number) => number {
  let next = 0;
  const placed = timedSegments(transcript, seconds).map((segment) => {
    const words = segment.text.trim();
    const at =
      next + Math.max(0, transcript.text.slice(next, next + words.length + LABEL_ROOM).indexOf(words));
    next = at + words.length;
    return { ...segment, at, length: words.length || 1 };
  });
  let index = 0;
  return (position) => {
    while ((placed[index + 1]?.at ?? Number.POSITIVE_INFINITY) <= position) index++;
    const { start = 0, end = 0, at = 0, length = 1 } = placed[index] ?? {};
    const spoken = start + Math.min(1, (position - at) / length) * (end - start);
    return Math.floor(Math.max(start, spoken - LEAD_IN_SECONDS) * 100) / 100;
  };
}

/** The lines of `text`. Only a label that the segments know is a speaker: `[laughs]` is text. */
export function turnsOf({ text, segments }: Pick<Transcript, 'text' | 'segments'>): Turn[] {
  const speakers = [...new Set(segments.flatMap(({ speaker }) => speaker ?? []))];
  return text
    .split(/[\r\n]+/)
    .map((line) => {
      const speaker = speakers.find((name) => line.startsWith(`[${name}]`));
      return speaker ? { speaker, text: line.slice(speaker.length + 2).trim() } : { text: line.trim() };
    })
    .filter((turn) => turn.text);
}

/** Older sessions keep the segments from before an edit. */
export function hasOwnSegments(transcript: Transcript): boolean {
  const squeezed = (parts: readonly Turn[]) => parts.map(({ text }) => text.replace(/\s/g, '')).join('');
  return squeezed(turnsOf(transcript)) === squeezed(transcript.segments);
}

/** Gives the time of a character of the segments' joined text. Positions must not go backwards. */
function clockOver(segments: readonly Segment[]): (position: number) => number {
  let index = 0;
  let passed = 0;
  return (position) => {
    let segment = segments[index] as Segment;
    while (position > passed + segment.text.length && index + 1 < segments.length) {
      passed += segment.text.length;
      segment = segments[++index] as Segment;
    }
    const share = Math.min(1, (position - passed) / segment.text.length);
    return Math.round((segment.start + share * (segment.end - segment.start)) * 1000) / 1000;
  };
}

const lengthOf = (parts: readonly Turn[]) => parts.reduce((sum, { text }) => sum + text.length, 0);
