import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { createDownmix } from '../../audio/downmix.ts';
import type { Span } from '../../audio/format.ts';
import type { Clip } from '../../audio/ring.ts';
import type { Timeline } from '../../audio/timeline.ts';
import type { Settings } from '../../config/schema.ts';
import type { Session } from '../../session/store/session.ts';
import type { inTurn } from '../../support/coalesce.ts';
import { EarshotError } from '../../support/errors.ts';
import { PRIORITY, type RunningJob, type Speech } from '../../transcription/speech.ts';
import { hullOf, type RecalledText, type RecalledWord } from './recalled-text.ts';

interface Parts {
  readonly speech: Speech;
  readonly turn: ReturnType<typeof inTurn>;
  session(): Session;
  settings(): Promise<Settings>;
  onClose(): void;
}

/** What one step of reading gave. */
export interface Reading {
  /** `words` are all that lie in it, and replace those of before. Null when nothing has changed. */
  readonly changed: Span | null;
  readonly words: readonly RecalledWord[];
  /** How much of what was asked for is still to be heard. */
  readonly unread_seconds: number;
}

/** The first stretch is short, so that the newest words come soon. Longer ones cost less for each second. */
const STRETCH_SECONDS = [8, 28, 56];
/** Known audio on each side of a stretch, in which the pipeline joins speech that a cut has broken. */
const SEAM_SECONDS = 4;
/** The outer part of that keeps its words as they are. */
const SETTLED_SECONDS = 0.5;
const PAUSE_STEPS = 4;

/** The past as it was at one moment. It stays readable while listening goes on. */
export class FrozenView {
  private isClosed = false;
  private job: RunningJob | undefined;
  /** Stretches that gave words. */
  private spoken = 0;
  private changesSeen: number | undefined;

  constructor(
    readonly timeline: Timeline,
    readonly clip: Clip,
    readonly text: RecalledText,
    private readonly parts: Parts,
  ) {}

  get span(): Span {
    return { start: this.timeline.seconds(this.clip.start), end: this.timeline.seconds(this.clip.end) };
  }

  cut({ start, end }: Span): Clip {
    this.checkOpen();
    return this.clip.clip(this.timeline.frames(start), this.timeline.frames(end));
  }

  /** Gives what is known and has not been given yet. If that is nothing, it hears the newest unheard stretch of the first span that has one. */
  async read(asked: readonly Span[]): Promise<Reading> {
    const { text, span } = this;
    const wanted = asked.map(({ start, end }) => ({
      start: Math.max(start, span.start),
      end: Math.min(end, span.end),
    }));
    await this.parts.turn(async () => {
      await this.adoptTakes(hullOf(wanted));
      const [gap] = wanted.flatMap((one) => text.gapsIn(one).reverse());
      const hasNews = text.changes.length > (this.changesSeen ?? 0);
      if (gap && !hasNews) await this.hear(gap.end, hullOf(wanted).start);
    });
    this.checkOpen();
    const news = this.changesSeen === undefined ? [span] : text.changes.slice(this.changesSeen);
    this.changesSeen = text.changes.length;
    const changed =
      news.length > 0
        ? { start: Math.max(span.start, hullOf(news).start), end: Math.min(span.end, hullOf(news).end) }
        : null;
    const unread = wanted.map((one) =>
      text.gapsIn(one).reduce((sum, { start, end }) => sum + end - start, 0),
    );
    return { changed, words: changed ? text.wordsIn(changed) : [], unread_seconds: Math.max(0, ...unread) };
  }

  close(): void {
    if (this.isClosed) return;
    this.isClosed = true;
    this.job?.abort();
    this.clip.release();
    this.parts.onClose();
  }

  private checkOpen(): void {
    if (this.isClosed)
      throw new EarshotError('That audio is no longer held: the view was closed, or Earshot was paused.');
  }

  private async adoptTakes(wanted: Span): Promise<void> {
    const { timeline, text } = this;
    const session = this.parts.session();
    for (const take of session.data.recordings) {
      // A dictation in a meeting holds one side only.
      if (
        take.timeline?.id !== timeline.id ||
        take.text === undefined ||
        (text.speakers && take.kind === 'dictation')
      )
        continue;
      const start = timeline.seconds(take.timeline.start);
      const own = { start: Math.max(start, this.span.start), end: start + take.duration_seconds };
      const gaps = own.end > wanted.start && own.start < wanted.end ? text.gapsIn(own) : [];
      const transcript = gaps.length > 0 && (await session.transcript(take.take).catch(() => undefined));
      if (!transcript) continue;
      for (const gap of gaps)
        text.put(gap, { ...take, offsetSeconds: start, durationSeconds: take.duration_seconds, transcript });
    }
  }

  /** Hears a stretch that ends at `end`, and begins not much before `earliest`. */
  private async hear(end: number, earliest: number): Promise<void> {
    const { text, span } = this;
    const settings = await this.parts.settings();
    const gap = text.gapsIn({ start: Math.max(span.start, earliest - SEAM_SECONDS), end }).at(-1) as Span;
    const length = STRETCH_SECONDS[Math.min(this.spoken, STRETCH_SECONDS.length - 1)] as number;
    const start =
      end - gap.start < 1.3 * length
        ? gap.start
        : this.quietest({ start: end - length, end: end - 0.6 * length });
    const isKnown = (from: number, to: number) =>
      from >= span.start && to <= span.end && text.gapsIn({ start: from, end: to }).length === 0;
    const before = [SEAM_SECONDS, 1].find((seconds) => isKnown(start - seconds, start)) ?? 0;
    const after = [SEAM_SECONDS, 1].find((seconds) => isKnown(end, end + seconds)) ?? 0;
    const heard = { start: start - before, end: end + after };
    const audio = await this.audioOf(heard);
    this.checkOpen();
    this.job = this.parts.speech.transcribe({
      file: '',
      audio,
      growing: false,
      settings,
      priority: PRIORITY.recall,
      speakers: text.speakers,
      earlier: text.knownIn(heard),
    });
    const transcript = await this.job.result.finally(() => this.checkOpen());
    if (transcript.new_text) this.spoken++;
    text.put(
      {
        start: heard.start + Math.min(before, SETTLED_SECONDS),
        end: heard.end - Math.min(after, SETTLED_SECONDS),
      },
      {
        offsetSeconds: heard.start,
        durationSeconds: heard.end - heard.start,
        transcript,
        speakers: text.speakers,
      },
    );
  }

  private quietest({ start, end }: Span): number {
    const stepSeconds = this.timeline.seconds(this.timeline.stepFrames);
    const first = Math.floor(start / stepSeconds);
    const levels = this.timeline.levels(first, Math.floor(end / stepSeconds));
    const sums = levels
      .slice(PAUSE_STEPS)
      .map((_, at) => levels.slice(at, at + PAUSE_STEPS).reduce((sum, db) => sum + db));
    return (first + sums.indexOf(Math.min(...sums)) + PAUSE_STEPS / 2) * stepSeconds;
  }

  private async audioOf(span: Span) {
    const { format } = this.timeline;
    const mix = this.text.speakers ? undefined : createDownmix(format);
    const clip = this.cut(span);
    const pieces: Float32Array[] = [];
    for (const piece of clip.pieces()) {
      pieces.push((mix?.(piece) ?? piece).slice());
      await yieldToEvents();
    }
    clip.release();
    return { format: { ...format, channels: mix ? 1 : format.channels }, pieces };
  }
}
