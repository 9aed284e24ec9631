import type { Span } from '../../audio/format.ts';
import type { TimedWord, Transcript, Unclear } from '../../session/types.ts';
import { middleOf, shifted, type Word } from '../../session/words.ts';
import { overlapsOf } from '../../transcription/pipeline/joining/overlap.ts';
import { transcriptOf } from '../../transcription/pipeline/joining/transcript.ts';
import type { EarlierTake } from '../../transcription/speech.ts';

/** A word without the space before it or, with no text, speech that was not understood. */
export interface RecalledWord extends TimedWord {
  readonly speaker?: string;
}

/** A shorter stretch holds no word. */
const LEAST_GAP_SECONDS = 0.05;
const inMilliseconds = (seconds: number) => Math.round(seconds * 1000) / 1000;

/** The words of a timeline as far as they are known, in memory only. Times are the timeline's seconds. */
export class RecalledText {
  /** The stretches that have been heard, in order. */
  private heard: Span[] = [];
  /** One list a speaker. */
  private words: Word[][];
  private unclear: Unclear[] = [];
  /** Each change, for readers that want only what is new to them. */
  readonly changes: Span[] = [];

  constructor(
    readonly timelineId: string,
    readonly speakers: readonly string[] | undefined,
  ) {
    this.words = this.labels.map(() => []);
  }

  get isEmpty(): boolean {
    return this.heard.length === 0;
  }

  /** The parts of `span` that have not been heard, in order. */
  gapsIn({ start, end }: Span): Span[] {
    const edges = [start, ...this.heard.flatMap((span) => [span.start, span.end]), end];
    return Array.from({ length: edges.length / 2 }, (_, at) => ({
      start: Math.max(start, edges[2 * at] as number),
      end: Math.min(end, edges[2 * at + 1] as number),
    })).filter((gap) => gap.end - gap.start > LEAST_GAP_SECONDS);
  }

  /** Takes the words of `source`, whose offset is on the timeline, in place of those within `span`. */
  put(span: Span, source: EarlierTake): void {
    // Between two milliseconds, so that no word's middle lies on an edge.
    const [start, end] = [span.start, span.end].map((edge) => inMilliseconds(edge) + 0.000_25) as [
      number,
      number,
    ];
    const inside = (timed: Span) => middleOf(timed) > start && middleOf(timed) < end;
    const replaced = <Timed extends Span>(old: readonly Timed[], fresh: readonly Timed[]) => [
      ...old.filter((timed) => middleOf(timed) < start),
      ...fresh
        .map((timed) => ({ ...timed, start: inMilliseconds(timed.start), end: inMilliseconds(timed.end) }))
        .filter(inside),
      ...old.filter((timed) => middleOf(timed) > end),
    ];
    this.words = this.labels.map((label, at) =>
      replaced(
        this.words[at] ?? [],
        overlapsOf([source], this, label).flatMap(({ words }) => words),
      ),
    );
    this.unclear = replaced(
      this.unclear,
      (source.transcript.unclear ?? []).map((one) => shifted(one, source.offsetSeconds)),
    );
    const touching = this.heard.filter(
      (old) => old.end >= span.start - LEAST_GAP_SECONDS && old.start <= span.end + LEAST_GAP_SECONDS,
    );
    this.heard = [...this.heard.filter((old) => !touching.includes(old)), hullOf([span, ...touching])].sort(
      (a, b) => a.start - b.start,
    );
    this.changes.push({ start, end });
  }

  forgetBefore(seconds: number): void {
    if ((this.heard[0]?.start ?? Infinity) >= seconds) return;
    this.heard = this.heard
      .filter(({ end }) => end > seconds)
      .map(({ start, end }) => ({ start: Math.max(start, seconds), end }));
    this.words = this.words.map((words) => words.filter((word) => middleOf(word) >= seconds));
    this.unclear = this.unclear.filter((span) => middleOf(span) >= seconds);
  }

  /** The words whose middle lies in `span`, in order. */
  wordsIn(span: Span): RecalledWord[] {
    const spoken = this.labels.flatMap((speaker, at) =>
      within(this.words[at] ?? [], span).map(({ start, end, text }) => ({
        start,
        end,
        text: text.trim(),
        speaker,
      })),
    );
    const unclear = within(this.unclear, span).map((one) => ({ ...one, text: '' }));
    return [...spoken.filter(({ text }) => text), ...unclear].sort((a, b) => a.start - b.start);
  }

  /** As a take of `span` would have it. */
  transcriptOf(span: Span): Transcript {
    const length = span.end - span.start;
    const own = <Timed extends Span>(all: readonly Timed[]) =>
      within(all, span).map((timed) => ({
        ...timed,
        start: Math.max(0, timed.start - span.start),
        end: Math.min(length, timed.end - span.start),
      }));
    const channels = this.labels.map((speaker, at) => {
      const all = own(this.words[at] ?? []);
      const unclear = own(this.unclear.filter((one) => (one.speaker ?? this.labels[0]) === speaker));
      return { speaker, all, added: all, unclear, overrunSeconds: 0 };
    });
    return transcriptOf(channels, 'embedded');
  }

  /** What is known within `span`, for a job over it. */
  knownIn(span: Span): EarlierTake[] {
    return this.heard
      .filter(({ start, end }) => end > span.start && start < span.end)
      .map(({ start, end }) => ({
        start: Math.max(start, span.start - CONTEXT_SECONDS),
        end: Math.min(end, span.end + CONTEXT_SECONDS),
      }))
      .map((known) => ({
        offsetSeconds: known.start - span.start,
        durationSeconds: known.end - known.start,
        transcript: this.transcriptOf(known),
        speakers: this.speakers,
      }));
  }

  private get labels(): readonly (string | undefined)[] {
    return this.speakers ?? [undefined];
  }
}

/** Words this near a job's audio prompt it. */
const CONTEXT_SECONDS = 10;

export function hullOf(spans: readonly Span[]): Span {
  return {
    start: Math.min(...spans.map(({ start }) => start)),
    end: Math.max(...spans.map(({ end }) => end)),
  };
}

function within<Timed extends Span>(all: readonly Timed[], { start, end }: Span): Timed[] {
  return all.filter((timed) => middleOf(timed) >= start && middleOf(timed) <= end);
}
