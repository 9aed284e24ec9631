import { uptime } from 'node:os';
import type { AudioFormat } from '../../audio/format.ts';
import { GapFinder } from '../../audio/gaps.ts';
import { createMixer, type Mixer, type Side } from '../../audio/meeting/mixer.ts';
import { inputSpec } from '../../audio/sources/sources.ts';
import { Timeline } from '../../audio/timeline.ts';
import type { Core } from '../core.ts';
import type { InputStatus } from '../status.ts';
import { closedInput, Input } from './input.ts';
import { inputNotices } from './input-notices.ts';
import { Shaper, sameFormat } from './shaper.ts';

export interface CaptureListeners {
  /** The ring has grown. `stepDb` is the level, when that completed a step. */
  onAdvance(stepDb: number | undefined): void;
  onBlock(samples: Float32Array, format: AudioFormat): void;
  /** What follows cannot share a file with what came before: another format, or other speakers. */
  onBreak(): void;
  /** No input is open any more. With `forGood`, none will be. */
  onLost(forGood: boolean): void;
  ready(): Promise<void> | undefined;
}

/** Seconds on a clock that runs through sleep and, on Linux, cannot be set. */
const clock = process.platform === 'linux' ? uptime : () => Date.now() / 1000;

/** Brings the inputs that the settings name onto one timeline. */
export class Capture {
  /** Undefined until audio has come, and while paused. */
  timeline: Timeline | undefined;
  paused = false;
  private readonly sides: { [One in Side]?: { input: Input; key: string; close(): void } } = {};
  private readonly shaper: Shaper;
  private readonly audioListeners: (() => void)[] = [];
  private mixer: Mixer | undefined;
  private speakersChanged = false;
  private gaps: GapFinder | undefined;

  constructor(
    private readonly core: Core,
    private readonly listeners: CaptureListeners,
  ) {
    this.shaper = new Shaper(core, (samples, format) => this.arrive('near', samples, format));
  }

  get input(): InputStatus {
    return this.sides.near?.input.status ?? closedInput(inputSpec(this.core.settings()));
  }

  get system(): InputStatus | null {
    const { 'meeting.enabled': on, 'meeting.system': spec } = this.core.settings();
    return on ? (this.sides.far?.input.status ?? closedInput(spec)) : null;
  }

  get bufferedSeconds(): number {
    const { timeline } = this;
    return timeline ? timeline.seconds(timeline.ring.end - timeline.ring.start) : 0;
  }

  /** How far back the ring and the long memory reach. */
  get reachSeconds(): number {
    const { timeline } = this;
    return timeline ? timeline.seconds(timeline.ring.end - timeline.start) : 0;
  }

  /** One label a channel, when the channels are different people. */
  get speakers(): string[] | undefined {
    const { 'meeting.names': names, 'meeting.label_channels': labelled } = this.core.settings();
    const apart = this.mixer || (labelled && this.timeline?.format.channels === 2);
    return apart ? [names[0] || 'You', names[1] || 'Others'] : undefined;
  }

  /** Resolves when each input has been tried once, with the errors of those that failed. */
  async tried(): Promise<{ [One in Side]?: unknown }> {
    return { near: await this.sides.near?.input.firstAttempt, far: await this.sides.far?.input.firstAttempt };
  }

  /** Resolves when an input that is opening has given audio, or has failed. */
  async firstAudio(): Promise<void> {
    await this.tried();
    const expected = () => !this.paused && !this.timeline && !this.input.error;
    if (expected()) await new Promise<void>((resolve) => this.audioListeners.push(resolve));
  }

  /** Makes the inputs match the settings. An input that has not changed is not touched. */
  apply({ levelsChanged = false } = {}): void {
    const settings = this.core.settings();
    const meeting = settings['meeting.enabled'] && !this.paused;
    if (levelsChanged) this.shaper.rebuild();

    this.keep('near', this.paused ? undefined : inputSpec(settings), settings.input_channels);
    this.keep('far', meeting ? settings['meeting.system'] : undefined, []);
    if (meeting !== Boolean(this.mixer)) this.switchMeeting(meeting);
    this.size();
    this.core.changed();
  }

  /** Closes the inputs and wipes the audio in memory. */
  pause(): void {
    this.paused = true;
    this.apply();
    this.timeline?.wipe();
    this.timeline = undefined;
    this.wakeListeners();
  }

  /** Closes the inputs for good. */
  close(): void {
    for (const side of ['near', 'far'] as const) this.keep(side, undefined, []);
  }

  resume(): void {
    this.paused = false;
    this.apply();
  }

  private size(): void {
    const { timeline } = this;
    if (!timeline) return;
    const { buffer_seconds, memory_minutes } = this.core.settings();
    timeline.ring.capacityFrames = timeline.frames(buffer_seconds);
    timeline.remember(memory_minutes * 60, Boolean(this.speakers) && timeline.format.channels === 2);
  }

  private keep(side: Side, spec: string | undefined, channels: readonly string[]): void {
    const key = `${spec} ${channels}`;
    const old = this.sides[side];
    if (old?.key === key) return;
    delete this.sides[side];
    old?.close();
    if (old) this.closed(side, false);
    if (spec === undefined) return;
    const news = inputNotices(this.core.notices, {
      mayBeSilent: side === 'far' || /^(system$|file:)|\.monitor$/i.test(spec),
    });
    const input = new Input(spec, channels, {
      onAudio: (samples, format) =>
        side === 'near' ? this.shaper.push(samples, format) : this.arrive(side, samples, format),
      ready: this.listeners.ready,
      onClosed: (forGood) => this.closed(side, forGood),
      onStatus: (status, before) => {
        news.onStatus(status, before);
        if (status.error) this.wakeListeners();
        if (before.ok && !this.input.ok && !this.system?.ok) this.gaps?.interrupt('stalled');
        this.core.changed();
      },
    });
    const close = () => {
      input.close();
      news.close();
    };
    this.sides[side] = { input, key, close };
  }

  private closed(side: Side, forGood: boolean): void {
    this.mixer?.drop(side);
    if (this.sides[side === 'near' ? 'far' : 'near']?.input.status.ok) return;
    this.gaps?.interrupt('closed');
    this.listeners.onLost(forGood);
  }

  private switchMeeting(on: boolean): void {
    this.mixer?.drop('near');
    const rate = this.timeline?.format.sampleRate;
    this.mixer = on ? createMixer((samples, format) => this.append(samples, format), rate) : undefined;
    this.speakersChanged = true;
  }

  private arrive(side: Side, samples: Float32Array, format: AudioFormat): void {
    if (this.mixer) this.mixer.push(side, samples, format, performance.now());
    else this.append(samples, format);
  }

  private append(samples: Float32Array, format: AudioFormat): void {
    if (this.paused) return;
    const timeline =
      this.timeline && !this.speakersChanged && sameFormat(this.timeline.format, format)
        ? this.timeline
        : this.begin(format);
    const gap = this.gaps?.arrived(timeline.ring.end + samples.length / format.channels, clock());
    if (gap) timeline.markGap(gap);
    timeline.append(samples, this.listeners.onAdvance);
    this.listeners.onBlock(samples, format);
    this.wakeListeners();
  }

  private wakeListeners(): void {
    while (this.audioListeners.length > 0) this.audioListeners.shift()?.();
  }

  /** The ring's past is carried over, unless the rate differs. */
  private begin(format: AudioFormat): Timeline {
    const old = this.timeline;
    if (old?.format.sampleRate === format.sampleRate) {
      // In a meeting the right channel is the far side, of which the past has none.
      this.timeline = old.withChannels(format.channels, this.mixer ? 1 : format.channels);
    } else {
      this.timeline = new Timeline(format, this.core.settings().buffer_seconds);
      this.gaps = new GapFinder(format.sampleRate);
    }
    this.speakersChanged = false;
    this.size();
    this.listeners.onBreak();
    old?.wipe();
    return this.timeline;
  }
}
