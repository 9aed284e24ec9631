import { setImmediate as yieldToEvents } from 'node:timers/promises';
import type { AudioFile } from '../../audio/file.ts';
import type { Transcript } from '../../session/types.ts';
import type { Provider } from '../providers/provider.ts';
import type { Job, JobListeners } from '../speech.ts';
import { Changes } from './changes.ts';
import { createSplitter } from './channels.ts';
import { type Growth, openFeed } from './feed.ts';
import { FRAME_SECONDS } from './frames.ts';
import { Passes } from './passes.ts';
import { interleave, textOf } from './turns.ts';
import { Voice } from './voice.ts';

/** A model needs a little silence after the last word. */
const SPARE_SECONDS = 1;

/** Turns a job's audio into its transcript. Reading goes on while the provider works, two windows ahead. */
export async function transcribeJob(
  job: Job,
  provider: Provider,
  growth: Growth,
  outer: AbortSignal,
  listeners: JobListeners,
): Promise<Transcript> {
  outer.throwIfAborted();
  const abort = new AbortController();
  outer.addEventListener('abort', () => abort.abort(outer.reason));
  const feed = await openFeed(job, growth, abort.signal);
  const voices: Voice[] = [];
  try {
    const speakers = job.speakers?.length ? job.speakers.slice(0, feed.format.channels) : [undefined];
    for (const speaker of speakers)
      voices.push(new Voice(job, speaker, provider.maxPieceSeconds - SPARE_SECONDS));
    const passes = new Passes(job, provider, voices, listeners);
    const run = new Run(job, feed, growth, voices, passes, abort.signal);
    const fail = (error: unknown) => abort.abort(error);
    await Promise.all([run.read().catch(fail), run.hear(listeners).catch(fail)]);
    abort.signal.throwIfAborted();
    return run.transcript();
  } finally {
    for (const voice of voices) voice.close();
    await feed.close();
  }
}

class Run {
  private readonly changes = new Changes();
  private frames = 0;
  private ended = false;

  constructor(
    private readonly job: Job,
    private readonly feed: AudioFile,
    private readonly growth: Growth,
    private readonly voices: readonly Voice[],
    private readonly passes: Passes,
    private readonly signal: AbortSignal,
  ) {
    signal.addEventListener('abort', () => this.changes.announce());
  }

  async read(): Promise<void> {
    const { feed, voices, signal } = this;
    const { sampleRate, channels } = feed.format;
    const split = createSplitter(feed.format, voices.length);
    const push = (samples: Float32Array, last: boolean) => {
      for (const [index, mono] of split(samples, last).entries()) voices[index]?.push(mono, last);
    };
    for await (const chunk of feed.chunks) {
      // A second at a time, so that the worker keeps answering whatever the file's rate.
      for (let at = 0; at < chunk.length; at += sampleRate * channels) {
        const samples = chunk.subarray(at, at + sampleRate * channels);
        push(samples, false);
        this.frames += samples.length / channels;
        this.changed();
        await yieldToEvents();
        while (voices.some(({ packer }) => packer.closed.length > 2) && !signal.aborted)
          await this.changes.next();
        if (signal.aborted) return;
      }
    }
    if (this.job.growing) this.frames = Math.min(this.frames, this.growth.frames);
    push(new Float32Array(), true);
    for (const voice of voices) voice.end(this.seconds);
    this.ended = true;
    this.changed();
  }

  async hear({ onPartial, onProgress }: JobListeners): Promise<void> {
    const { job, growth, passes } = this;
    let shown = '';
    let done = 0;
    while (!this.signal.aborted) {
      const pass = passes.next({ present: job.growing && !growth.finished && this.frames >= growth.frames });
      if (pass) await passes.run(pass, this.signal);
      else if (this.ended) break;
      if (pass?.closed) {
        done = Math.max(done, Math.min(this.seconds, (pass.window.at(-1)?.index ?? 0) * FRAME_SECONDS));
        onProgress?.(done, this.feed.seconds);
        this.changes.announce();
      }
      if (pass && job.growing) {
        const { text } = this.transcript({ final: false });
        if (text !== shown) onPartial?.(text);
        shown = text;
      }
      if (!pass) await this.changes.next();
    }
    if (this.ended) onProgress?.(this.seconds, this.seconds);
  }

  transcript({ final } = { final: true }): Transcript {
    const said = this.voices.map((voice) => ({
      speaker: voice.speaker,
      ...voice.text(this.seconds, { final }),
    }));
    const segments = interleave(said.map(({ speaker, all }) => ({ speaker, words: all })));
    const added = interleave(said.map(({ speaker, added }) => ({ speaker, words: added })));
    const language = [...this.voices, ...this.job.earlier.map(({ transcript }) => transcript)].find(
      (one) => one.language,
    )?.language;
    const provider = this.job.settings['transcription.provider'];
    return {
      text: textOf(segments),
      new_text: textOf(added),
      segments,
      ...(language && { language }),
      provider,
    };
  }

  private get seconds(): number {
    return this.frames / this.feed.format.sampleRate;
  }

  private changed(): void {
    this.passes.review();
    this.changes.announce();
  }
}
