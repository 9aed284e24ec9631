import type { Clip } from '../../audio/ring.ts';
import type { Timeline } from '../../audio/timeline.ts';
import type { Session } from '../../session/store/session.ts';
import type { Transcript } from '../../session/types.ts';
import { EarshotError } from '../../support/errors.ts';
import type { Queue } from '../../transcription/queue/queue.ts';
import type { Capture } from '../capture/capture.ts';
import type { Core } from '../core.ts';
import type { RecorderState } from '../status.ts';
import { OpenTake, type TakePlan } from './open-take.ts';
import { overrun } from './overrun.ts';

/** A take that has ended, and the promise of its file. */
export interface Ended {
  readonly take: OpenTake;
  readonly done: Promise<void>;
}

interface Parts {
  readonly capture: Pick<Capture, 'timeline' | 'paused' | 'speakers' | 'input'>;
  readonly queue: Queue;
  /** `goesOn` while another take is in progress. */
  session(goesOn: boolean): Session;
}

/** Audio that is on its way at a stop is waited for this long. */
const TAIL_WAIT_MS = 200;
/** What a full disk refuses is held in memory, up to this many samples: about 20 minutes of stereo. */
const MAX_BACKLOG_SAMPLES = 120_000_000;
const MAX_UNFINISHED = 200;

/**
 * Starts and ends takes: a recording, and beside it a dictation. Every change of state happens at once, and files are
 * finished behind it.
 */
export class Recorder {
  /** The recording in progress. */
  current: OpenTake | undefined;
  dictation: OpenTake | undefined;
  /** The recording was started by voice, and not taken over by hand since. */
  automatic = false;
  /** Where the last take ended, or was dropped. */
  lastEnd: { timeline: Timeline; position: number } | undefined;
  private framesLeft = Infinity;
  private readonly ending = new Map<OpenTake, Promise<void>>();
  private readonly tails = new Set<() => void>();

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {}

  get state(): RecorderState {
    if (this.current) return this.automatic ? 'recording_auto' : 'recording_manual';
    if (this.dictation) return 'recording_manual';
    if (this.parts.capture.paused) return 'paused';
    if ([...this.ending.keys()].some((take) => !take.isStuck)) return 'stopping';
    return this.core.settings()['auto_record.enabled'] ? 'armed' : 'idle';
  }

  /** Every take whose file is not whole yet. */
  get unfinished(): OpenTake[] {
    return [...new Set([...this.ending.keys(), ...this.growing])];
  }

  /** The takes in progress. */
  get growing(): OpenTake[] {
    return [this.current, this.dictation].filter((take) => take !== undefined);
  }

  /** Throws when there is nothing to record from. */
  timeline(): Timeline {
    const { timeline, paused, input } = this.parts.capture;
    if (paused) throw new EarshotError('Earshot is paused. Resume it first: `earshot resume`.');
    if (!timeline) throw new EarshotError(input.error ?? 'No audio has come from the input yet. Try again.');
    return timeline;
  }

  /** With `seconds`, a recording ends that long after the trigger. */
  start(
    kind: 'manual' | 'auto' | 'dictation',
    start: number,
    trigger: number,
    { seconds = Infinity, continues }: { seconds?: number; continues?: OpenTake } = {},
  ): OpenTake {
    const take = this.open({ kind, start, trigger, continues });
    if (kind === 'dictation') this.dictation = take;
    else {
      this.current = take;
      this.automatic = kind === 'auto';
      this.framesLeft = trigger - start + take.plan.timeline.frames(seconds);
    }
    this.core.changed();
    this.advance();
    return take;
  }

  /** The user now holds the take in progress, so silence will not end it. */
  takeOver(): void {
    this.automatic = false;
    this.core.changed();
  }

  stopAll(): void {
    for (const take of this.growing) this.stop(take);
  }

  /** Ends a take in progress at `end`: by default, with the audio that has arrived. */
  stop(take: OpenTake | undefined, end?: number): Ended | undefined {
    if (!take) return undefined;
    this.release(take);
    const at = Math.min(end ?? take.fed, take.limit);
    this.lastEnd = { timeline: take.plan.timeline, position: at };
    const tail = at > take.fed ? this.feedTail(take, at) : Promise.resolve();
    return this.track(
      take,
      tail.then(() => this.finish(take, Math.min(at, take.fed))),
    );
  }

  drop(take: OpenTake | undefined, reason: string): Ended | undefined {
    if (!take) return undefined;
    this.release(take);
    this.lastEnd = { timeline: take.plan.timeline, position: take.fed };
    return this.track(take, take.drop(reason));
  }

  /** A take of audio that is already there, or several if one file cannot hold it. `textOf` gives text that is known. */
  keep(
    kind: 'grab' | 'rewind',
    clip: Clip,
    timeline = this.timeline(),
    textOf?: (from: number, to: number) => Transcript | undefined,
  ): Ended {
    try {
      if (clip.end === clip.start) throw new EarshotError('There is no audio in that span to keep.');
      if (kind === 'grab') this.lastEnd = { timeline, position: clip.end };
      let ended: Ended | undefined;
      do {
        const start = ended?.take.fed ?? clip.start;
        const take = this.open({ kind, start, trigger: clip.end, continues: ended?.take }, timeline);
        take.feed(Math.min(clip.end, take.fileLimit), clip);
        if (take.entry) take.entry.known = textOf?.(start, take.fed);
        ended = this.track(
          take,
          Promise.all([ended?.done, this.finish(take, take.fed)]).then(() => {}),
        );
      } while (ended.take.fed < clip.end);
      return ended;
    } finally {
      clip.release();
    }
  }

  /** The ring has grown. */
  advance(): void {
    for (const feed of this.tails) feed();
    for (const take of this.growing) if (!this.ending.has(take)) this.grow(take);
  }

  private grow(take: OpenTake): void {
    const { timeline, start } = take.plan;
    const framesLeft = take === this.current ? this.framesLeft : Infinity;
    take.feed(Math.min(timeline.ring.end, take.limit, start + framesLeft));
    if (take.fed - start >= framesLeft) this.stop(take);
    else if (take.fed === take.limit && timeline.ring.end > take.limit) {
      this.core.notices.say(
        'info',
        `Take ${take.number} reached its longest length and goes on in the next.`,
      );
      this.rollOver(take);
    } else if (take.isStuck && this.backlog() > MAX_BACKLOG_SAMPLES) {
      this.core.notices.say(
        'error',
        `Take ${take.number} has stopped: the disk is still full, and now so is memory.`,
      );
      this.stop(take);
    }
  }

  /** Ends these takes, and goes on in new ones with no gap. */
  rollOver(...takes: OpenTake[]): void {
    const rest = takes.map((take) => {
      const { timeline, start } = take.plan;
      const kind = take === this.dictation ? 'dictation' : this.automatic ? 'auto' : 'manual';
      const from = timeline.id === this.timeline().id ? take.fed : 0;
      // The state is left as it is, so nobody sees a stop.
      this.track(take, this.finish(take, take.fed));
      return { kind, from, take, seconds: timeline.seconds(this.framesLeft - (take.fed - start)) } as const;
    });
    for (const { kind, from, take, seconds } of rest)
      this.start(kind, from, from, { seconds, continues: take });
  }

  /** Resolves when every ended take is on disk, or cannot be for now. */
  async settled(): Promise<void> {
    await Promise.all([...this.ending].map(([take, done]) => Promise.race([done, take.stuck()])));
  }

  /** Samples that are waiting for the disk. */
  backlog(): number {
    return this.unfinished.reduce(
      (sum, { file, plan }) => sum + file.backlog * plan.timeline.format.channels,
      0,
    );
  }

  private open(
    plan: Omit<TakePlan, 'session' | 'timeline' | 'speakers'>,
    timeline = this.timeline(),
  ): OpenTake {
    // A roll-over is never refused.
    if (this.ending.size >= MAX_UNFINISHED && !plan.continues) {
      throw new EarshotError(`${MAX_UNFINISHED} takes are still being written. Try again in a moment.`);
    }
    const { queue, capture, session } = this.parts;
    return new OpenTake(this.core, queue, {
      session: session(this.growing.length > 0),
      timeline,
      ...plan,
      speakers: capture.speakers,
    });
  }

  /** A span chosen in rewind, and a take trimmed of its dead air, end where they are meant to. */
  private finish(take: OpenTake, end: number): Promise<void> {
    const { timeline, kind } = take.plan;
    const { capture } = this.parts;
    const goesOn = kind !== 'rewind' && end === take.fed && capture.timeline === timeline && capture.input.ok;
    if (goesOn) overrun(take, end, this.tails);
    return take.finish(end);
  }

  private release(take: OpenTake): void {
    if (take === this.dictation) this.dictation = undefined;
    if (take !== this.current) return;
    this.current = undefined;
    this.automatic = false;
  }

  private feedTail(take: OpenTake, end: number): Promise<void> {
    return new Promise((resolve) => {
      const done = () => {
        clearTimeout(patience);
        this.tails.delete(feed);
        resolve();
      };
      const feed = () => {
        take.feed(Math.min(end, take.plan.timeline.ring.end));
        if (take.fed >= end) done();
      };
      const patience = setTimeout(done, TAIL_WAIT_MS);
      this.tails.add(feed);
    });
  }

  private track(take: OpenTake, work: Promise<void>): Ended {
    const done = work.finally(() => {
      this.ending.delete(take);
      this.core.changed();
    });
    this.ending.set(take, done);
    this.core.changed();
    return { take, done };
  }
}
