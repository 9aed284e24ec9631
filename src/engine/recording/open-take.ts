import { pickChannels } from '../../audio/format.ts';
import type { Clip } from '../../audio/ring.ts';
import type { Timeline } from '../../audio/timeline.ts';
import { maxFrames } from '../../audio/wav/writer.ts';
import { newTakeId, takeStem } from '../../session/layout.ts';
import type { Session } from '../../session/store/session.ts';
import { TakeFile } from '../../session/store/take-file.ts';
import { otherPlaces } from '../../session/sync/spill.ts';
import type { TakeKind } from '../../session/types.ts';
import { reasonOf } from '../../support/errors.ts';
import { isoTime } from '../../support/time.ts';
import type { Entry } from '../../transcription/queue/entry.ts';
import type { Queue } from '../../transcription/queue/queue.ts';
import type { Core } from '../core.ts';

export interface TakePlan {
  readonly session: Session;
  readonly timeline: Timeline;
  readonly kind: TakeKind;
  readonly start: number;
  readonly trigger: number;
  readonly speakers: readonly string[] | undefined;
  /** The take of which it is the next piece. */
  readonly continues?: OpenTake;
}

/** A take from its trigger until its file is whole: its row in the session, its file and its place in the queue. */
export class OpenTake {
  readonly number: number;
  readonly id = newTakeId();
  readonly file: TakeFile;
  /** It rolls over here. */
  readonly limit: number;
  /** Its file can hold no more than this. */
  readonly fileLimit: number;
  /** The position up to which it has the audio. */
  fed: number;
  /** The disk is refusing it. */
  isStuck = false;
  private readonly stuckListeners: (() => void)[] = [];
  readonly entry: Entry | undefined;
  private readonly names: { session: string; take: number };

  constructor(
    private readonly core: Core,
    private readonly queue: Queue,
    readonly plan: TakePlan,
  ) {
    const { session, timeline, kind, start } = plan;
    const settings = core.settings();
    const channels = this.isNearOnly ? 1 : timeline.format.channels;
    const format = { ...timeline.format, channels, bitDepth: settings['recording.bit_depth'] };
    const filename = `${takeStem(session.nextTake())}.wav`;
    const { id } = this;
    this.number = session.nextTake();
    this.names = { session: session.data.session_id, take: this.number };
    this.fed = start;
    this.limit = start + Math.min(maxFrames(format), timeline.frames(settings['recording.max_minutes'] * 60));
    this.fileLimit = start + maxFrames(format);
    this.file = new TakeFile(session, { id, filename }, format, {
      onWritten: (frames) => this.entry?.grow(frames),
      onTrouble: (error) => this.troubled(error),
      otherPlaces: (bytes) => otherPlaces(session, core.settings(), bytes),
      onMoved: (cause) => {
        // Its transcription was reading the old file.
        this.entry?.interrupt();
        const where = `It goes to ${this.file.path} instead, and is brought home later.`;
        core.notices.say(
          'warning',
          `Cannot write take ${this.number} to ${session.dir}: ${reasonOf(cause)}. ${where}`,
        );
      },
    });
    void session.addTake({
      take: this.number,
      id,
      filename,
      timestamp: isoTime(timeline.timeAt(start)),
      duration_seconds: 0,
      channels: format.channels,
      samplerate: format.sampleRate,
      kind,
      status: 'recording',
      preroll_seconds: timeline.seconds(Math.max(0, plan.trigger - start)),
      timeline: { id: timeline.id, start },
      speakers: this.isNearOnly ? undefined : plan.speakers,
      continues: plan.continues?.id,
    });
    this.entry = settings['transcription.auto_transcribe'] ? queue.add(session, this.number) : undefined;
    if (this.entry) this.entry.live = kind !== 'grab' && kind !== 'rewind';
    core.emit('take_started', { ...this.names, audio: this.file.path, kind });
  }

  get seconds(): number {
    return this.plan.timeline.seconds(this.fed - this.plan.start);
  }

  /** A dictation in a meeting holds the microphone alone. */
  private get isNearOnly(): boolean {
    return this.plan.kind === 'dictation' && this.plan.speakers !== undefined;
  }

  /** The channels of the timeline that it holds. */
  own = (samples: Float32Array): Float32Array =>
    this.isNearOnly ? pickChannels(samples, this.plan.timeline.format.channels, [0]) : samples;

  /** Resolves while the disk refuses it, so that nobody waits for a file that cannot be finished. */
  async stuck(): Promise<void> {
    if (!this.isStuck) await new Promise<void>((resolve) => this.stuckListeners.push(resolve));
  }

  /** Takes the audio up to `position`, from the timeline or from a frozen part of it. */
  feed(position: number, from: Pick<Clip, 'clip'> = this.plan.timeline): void {
    if (position <= this.fed) return;
    const clip = from.clip(this.fed, position);
    this.fed = Math.max(this.fed, clip.end);
    this.file.add(this.isNearOnly ? { ...clip, pieces: () => [...clip.pieces()].map(this.own) } : clip);
  }

  /** `end` may be before what was fed, which trims the take. */
  async finish(end: number): Promise<void> {
    const { session, timeline, start } = this.plan;
    const frames = await this.file.close(end - start).catch((error) => {
      this.core.notices.say('error', `Take ${this.number} may be incomplete: ${reasonOf(error)}.`);
      return end - start;
    });
    if (frames === 0) return this.drop('it holds no audio');
    const gaps = timeline.gapsWithin(start, start + frames).map(({ position, lostSeconds }) => ({
      at_seconds: timeline.seconds(position - start),
      lost_seconds: Math.round(lostSeconds * 100) / 100,
    }));
    const duration_seconds = timeline.seconds(frames);
    const { clipped } = this.file;
    const status = this.entry ? 'queued' : 'recorded';
    const written = session.updateTake(this.number, {
      status,
      duration_seconds,
      ...(gaps.length > 0 && { gaps }),
      ...(clipped && { clipped }),
    });
    // The text need not wait for the row, but whoever hears of the take may look for it.
    this.entry?.finish(frames);
    await written.catch(() => {});
    this.core.emit('take_saved', { ...this.names, audio: this.file.path, duration_seconds });
    if (clipped) this.core.notices.say('warning', `Take ${this.number} clipped. Turn the input's gain down.`);
  }

  async drop(reason: string): Promise<void> {
    this.queue.remove((entry) => entry === this.entry);
    await this.file.remove().catch(() => {});
    await this.plan.session.removeTake(this.number).catch(() => {});
    if (this.isStuck) this.core.notices.clear('disk');
    this.core.emit('take_dropped', { ...this.names, reason });
  }

  private troubled(error: unknown): void {
    const { notices } = this.core;
    this.isStuck = Boolean(error);
    if (error) for (const listener of this.stuckListeners.splice(0)) listener();
    if (!error) notices.clear('disk', 'Audio is being written again, and none was lost.');
    else {
      const fix = 'It is held in memory: make room before you quit.';
      notices.hold(
        'disk',
        'error',
        `Cannot write audio to ${this.plan.session.dir}: ${reasonOf(error)}. ${fix}`,
      );
    }
    this.core.changed();
  }
}
