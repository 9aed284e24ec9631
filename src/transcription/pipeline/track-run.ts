import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { AudioFile } from '../../audio/file.ts';
import type { Transcript } from '../../session/types.ts';
import type { Job, JobListeners } from '../speech.ts';
import type { Channel } from './channel.ts';
import { Condition } from './condition.ts';
import type { Scheduler } from './decoding/scheduler.ts';
import { FRAME_SECONDS } from './detection/frames.ts';
import type { Growth } from './input/feed.ts';
import { createSplitter, type Splitter } from './input/splitter.ts';
import { transcriptOf } from './joining/transcript.ts';

/** The silence inside a word, as before a "t", is shorter than this. */
const QUIET_FRAMES = 4;

/** Runs a pass when the model is free. Undefined when it had to give way. */
export type Turn = <Result>(
  signal: AbortSignal,
  pass: (signal: AbortSignal) => Promise<Result>,
) => Promise<Result | undefined>;

/** Transcribes one audio track. Reading goes on while the provider works, two windows ahead. */
export class TrackRun {
  private readonly changed = new Condition();
  private readonly split: Splitter;
  private frames = 0;
  private ended = false;

  constructor(
    private readonly job: Job,
    private readonly feed: AudioFile,
    private readonly growth: Growth,
    private readonly channels: readonly Channel[],
    private readonly scheduler: Scheduler,
    private readonly turn: Turn,
    private readonly signal: AbortSignal,
  ) {
    this.split = createSplitter(feed.format, channels.length);
    signal.addEventListener('abort', () => this.changed.notify());
  }

  async read(): Promise<void> {
    const { feed, channels, signal } = this;
    const second = feed.format.sampleRate * feed.format.channels;
    for await (const chunk of feed.chunks) {
      // A second at a time, so that the worker keeps answering whatever the file's rate.
      for (let at = 0; at < chunk.length; at += second) {
        const samples = chunk.subarray(at, at + second);
        this.push(samples, false);
        this.frames += samples.length / feed.format.channels;
        this.advanced();
        await yieldToEvents();
        while (channels.some(({ packer }) => packer.closed.length > 2) && !signal.aborted)
          await this.changed.wait();
        if (signal.aborted) return;
      }
    }
    const isTrimmed = this.job.growing && this.growth.frames < this.frames;
    if (isTrimmed) this.frames = this.growth.frames;
    const overrun = this.job.overruns && !isTrimmed ? await this.hearWordOut() : 0;
    this.push(new Float32Array(), true);
    for (const channel of channels) channel.end(this.seconds, this.seconds + overrun);
    this.ended = true;
    this.advanced();
  }

  async decode({ onPartial, onProgress }: JobListeners): Promise<void> {
    const { job, growth, scheduler } = this;
    let shown = '';
    let done = 0;
    const next = () =>
      scheduler.next({ present: job.growing && !growth.finished && this.frames >= growth.frames });
    while (!this.signal.aborted) {
      if (!next()) {
        if (this.ended) break;
        await this.changed.wait();
        continue;
      }
      // The wait may be long, so the pass is chosen after it.
      const pass = await this.turn(this.signal, async (signal) => {
        const chosen = next();
        if (chosen) await scheduler.run(chosen, signal);
        return chosen;
      });
      if (pass?.closed) {
        done = Math.max(done, Math.min(this.seconds, (pass.window.at(-1)?.index ?? 0) * FRAME_SECONDS));
        onProgress?.(done, this.feed.seconds);
        this.changed.notify();
      }
      if (pass && job.growing) {
        const { text } = this.transcript({ final: false });
        if (text !== shown) onPartial?.(text);
        shown = text;
      }
    }
    if (this.ended) onProgress?.(this.seconds, this.seconds);
  }

  transcript({ final } = { final: true }): Transcript {
    const said = this.channels.map((channel) => ({
      speaker: channel.speaker,
      ...channel.text(this.seconds, { final }),
    }));
    return transcriptOf(said, this.job.settings['transcription.provider']);
  }

  /** Reads past the take's end for as long as a word goes on. Gives the seconds read. */
  private async hearWordOut(): Promise<number> {
    const { sampleRate, channels } = this.feed.format;
    // The leak remover holds audio back, so with two speakers the detectors have not heard the end yet.
    const goesOn = () => this.channels.length === 2 || this.channels.some(({ isInWord }) => isInWord);
    if (!goesOn()) return 0;
    let frames = 0;
    let quiet = 0;
    for await (const samples of this.growth.overrunIn(
      Math.round(FRAME_SECONDS * sampleRate) * channels,
      this.signal,
    )) {
      this.push(samples, false);
      frames += samples.length / channels;
      quiet = goesOn() ? 0 : quiet + 1;
      if (quiet >= QUIET_FRAMES) break;
    }
    return frames / sampleRate;
  }

  private push(samples: Float32Array, last: boolean): void {
    for (const [index, mono] of this.split(samples, last).entries()) this.channels[index]?.push(mono, last);
  }

  private get seconds(): number {
    return this.frames / this.feed.format.sampleRate;
  }

  private advanced(): void {
    this.scheduler.review();
    this.changed.notify();
  }
}
