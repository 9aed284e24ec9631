import { Readable } from 'node:stream';
import { type AudioFile, openAudio } from '../../../audio/file.ts';
import { openWav } from '../../../audio/wav/reader.ts';
import { EarshotError, reasonOf } from '../../../support/errors.ts';
import type { Job } from '../../speech.ts';
import { Condition } from '../condition.ts';
import { joinSamples } from '../detection/frames.ts';

/** How much of a growing file is written, and the audio that follows its end. */
export class Growth {
  readonly changed = new Condition();
  frames = 0;
  finished = false;
  private following: Float32Array = new Float32Array();
  private followingEnded = false;

  grow(frames: number): void {
    if (!this.finished) this.frames = frames;
    this.changed.notify();
  }

  finish(frames: number): void {
    this.frames = frames;
    this.finished = true;
    this.changed.notify();
  }

  overrun(samples: Float32Array, last: boolean): void {
    this.following = joinSamples([this.following, samples]);
    this.followingEnded ||= last;
    this.changed.notify();
  }

  /** The audio after the end as it comes, `size` samples at a time. */
  async *overrunIn(size: number, signal: AbortSignal): AsyncGenerator<Float32Array> {
    for (let at = 0; !signal.aborted; ) {
      if (at + size <= this.following.length) {
        at += size;
        yield this.following.subarray(at - size, at);
      } else if (this.followingEnded) return;
      else await this.changed.wait();
    }
  }
}

/** The job's audio as a stream. For a growing file it waits for more until the take is finished. */
export async function openFeed(
  job: Job,
  track: number,
  growth: Growth,
  signal: AbortSignal,
): Promise<AudioFile> {
  signal.addEventListener('abort', () => growth.changed.notify());
  if (job.audio) {
    const { format, pieces } = job.audio;
    return { format, seconds: undefined, chunks: Readable.from(pieces), close: async () => {} };
  }
  if (!job.growing) return openAudio(job.file, 0, track);
  const { layout, read, close } = await openWav(job.file).catch((error) => {
    throw new EarshotError(`Cannot read ${job.file}: ${reasonOf(error)}.`);
  });
  const { sampleRate, channels } = layout;
  async function* chunks() {
    for (let at = 0; !signal.aborted; ) {
      const { frames, finished } = growth;
      const changed = growth.changed.wait();
      const samples = at < frames ? await read(at, Math.min(sampleRate, frames - at)) : new Float32Array();
      at += samples.length / channels;
      if (samples.length > 0) yield samples;
      else if (finished) return;
      else await changed;
    }
  }
  return { format: { sampleRate, channels }, seconds: undefined, chunks: chunks(), close };
}
