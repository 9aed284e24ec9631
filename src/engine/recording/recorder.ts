import type { Clip } from '../../audio/ring.ts';
import type { Timeline } from '../../audio/timeline.ts';
import type { Session } from '../../session/store/session.ts';
import type { TakeKind } from '../../session/types.ts';
import { EarshotError } from '../../support/errors.ts';
import type { Queue } from '../../transcription/queue/queue.ts';
import type { Capture } from '../capture/capture.ts';
import type { Core } from '../core.ts';
import type { RecorderState } from '../status.ts';
import { OpenTake } from './open-take.ts';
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

/** Starts and ends takes. Every change of state happens at once, and files are finished behind it. */
export class Recorder {
  current: OpenTake | undefined;
  /** The take in progress was started by voice, and not taken over by hand since. */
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
    if (this.parts.capture.paused) return 'paused';
    if ([...this.ending.keys()].some((take) => !take.isStuck)) return 'stopping';
    return this.core.settings()['auto_record.enabled'] ? 'armed' : 'idle';
  }

  /** Every take whose file is not whole yet. */
  get unfinished(): OpenTake[] {
    return [...new Set([...this.ending.keys(), ...(this.current ? [this.current] : [])])];
  }

  /** Throws when there is nothing to record from. */
  timeline(): Timeline {
    const { timeline, paused, input } = this.parts.capture;
    if (paused) throw new EarshotError('Earshot is paused. Resume it first: `earshot resume`.');
    if (!timeline) throw new EarshotError(input.error ?? 'No audio has come from the input yet. Try again.');
    return timeline;
  }

  /** With `seconds`, the take ends that long after the trigger. */
  start(kind: 'manual' | 'auto', start: number, trigger: number, seconds = Infinity): OpenTake {
    const take = this.open(kind, start, trigger);
    this.current = take;
    this.automatic = kind === 'auto';
    this.framesLeft = trigger - start + take.plan.timeline.frames(seconds);
    this.core.changed();
    this.advance();
    return take;
  }

  /** The user now holds the take in progress, so silence will not end it. */
  takeOver(): void {
    this.automatic = false;
    this.core.changed();
  }

  /** Ends the take in progress at `end`: by default, with the audio that has arrived. */
  stop(end?: number): Ended | undefined {
    const take = this.release();
    if (!take) return undefined;
    const at = Math.min(end ?? take.fed, take.limit);
    this.lastEnd = { timeline: take.plan.timeline, position: at };
    const tail = at > take.fed ? this.feedTail(take, at) : Promise.resolve();
    return this.track(
      take,
      tail.then(() => this.finish(take, Math.min(at, take.fed))),
    );
  }

  drop(reason: string): Ended | undefined {
    const take = this.release();
    if (!take) return undefined;
    this.lastEnd = { timeline: take.plan.timeline, position: take.fed };
    return this.track(take, take.drop(reason));
  }

  /** A take of audio that is already there. */
  keep(kind: 'grab' | 'rewind', clip: Clip, timeline = this.timeline()): Ended {
    try {
      if (clip.end === clip.start) throw new EarshotError('There is no audio in that span to keep.');
      const take = this.open(kind, clip.start, clip.end, timeline);
      take.feed(clip.end, clip);
      if (kind === 'grab') this.lastEnd = { timeline, position: clip.end };
      return this.track(take, this.finish(take, clip.end));
    } finally {
      clip.release();
    }
  }

  /** The ring has grown. */
  advance(): void {
    for (const feed of this.tails) feed();
    const take = this.current;
    if (!take) return;
    const { timeline, start } = take.plan;
    take.feed(Math.min(timeline.ring.end, take.limit, start + this.framesLeft));
    if (take.fed - start >= this.framesLeft) this.stop();
    else if (take.fed === take.limit && timeline.ring.end > take.limit) {
      this.core.notices.say(
        'info',
        `Take ${take.number} reached its longest length and goes on in the next.`,
      );
      this.rollOver();
    } else if (take.isStuck && this.backlog() > MAX_BACKLOG_SAMPLES) {
      this.core.notices.say(
        'error',
        `Take ${take.number} has stopped: the disk is still full, and now so is memory.`,
      );
      this.stop();
    }
  }

  /** Ends the take in progress and goes on in a new one, with no gap. */
  rollOver(): void {
    const { current, automatic, framesLeft } = this;
    if (!current) return;
    const { timeline, start } = current.plan;
    const from = timeline.id === this.timeline().id ? current.fed : 0;
    // The state is left as it is, so nobody sees a stop.
    this.track(current, this.finish(current, current.fed));
    this.start(
      automatic ? 'auto' : 'manual',
      from,
      from,
      timeline.seconds(framesLeft - (current.fed - start)),
    );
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

  private open(kind: TakeKind, start: number, trigger: number, timeline = this.timeline()): OpenTake {
    // A roll-over, which has no trigger of its own, is never refused.
    if (this.ending.size >= MAX_UNFINISHED && !(this.current && start === trigger)) {
      throw new EarshotError(`${MAX_UNFINISHED} takes are still being written. Try again in a moment.`);
    }
    const { queue, capture, session } = this.parts;
    return new OpenTake(this.core, queue, {
      session: session(Boolean(this.current)),
      timeline,
      kind,
      start,
      trigger,
      speakers: capture.speakers,
    });
  }

  /** A span chosen in rewind, and a take trimmed of its dead air, end where they are meant to. */
  private finish(take: OpenTake, end: number): Promise<void> {
    const { timeline, kind } = take.plan;
    const { capture } = this.parts;
    const goesOn = kind !== 'rewind' && end === take.fed && capture.timeline === timeline && capture.input.ok;
    if (take.entry && goesOn) overrun(take.entry, timeline, end, this.tails);
    return take.finish(end);
  }

  private release(): OpenTake | undefined {
    const take = this.current;
    this.current = undefined;
    this.automatic = false;
    return take;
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
