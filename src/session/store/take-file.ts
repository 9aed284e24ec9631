import { mkdir, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { countFullScale } from '../../audio/levels.ts';
import type { Clip } from '../../audio/ring.ts';
import type { WavFormat } from '../../audio/wav/encode.ts';
import { createWav, type WavWriter } from '../../audio/wav/writer.ts';
import { exists, makeFolder, PRIVATE_FOLDER } from '../../support/files.ts';
import { audioFile } from '../layout.ts';
import type { Session } from './session.ts';
import { withSavedFolder } from '../sync/sync.ts';

export interface TakeFileListeners {
  onWritten(frames: number): void;
  /** Writing fails and will be tried again, or with undefined, works again. */
  onTrouble(error: unknown): void;
}

const RETRY_MS = 1000;
/** A few samples at full scale happen by chance. */
const CLIPPED_SAMPLES = 8;

/** Streams clips of the ring to one WAV file. What a full disk refuses stays in memory until it fits. */
export class TakeFile {
  /** Frames given and not yet written. */
  backlog = 0;
  private readonly clips: Clip[] = [];
  private wav: WavWriter | undefined;
  private writing: Promise<void> | undefined;
  private abandoned = false;
  private fullScaleSamples = 0;

  constructor(
    private readonly session: Session,
    private readonly filename: string,
    private readonly format: WavFormat,
    private readonly listeners: TakeFileListeners,
  ) {}

  get path(): string {
    return audioFile(this.session.dir, { filename: this.filename });
  }

  get clipped(): boolean {
    return this.fullScaleSamples >= CLIPPED_SAMPLES;
  }

  /** Takes over the clip. */
  add(clip: Clip): void {
    this.clips.push(clip);
    this.backlog += clip.end - clip.start;
    this.writing ??= this.writeAll();
  }

  /** Resolves when all that was given has been written. */
  async drained(): Promise<void> {
    while (this.writing) await this.writing;
  }

  /** Cuts the file to at most `frames`, and gives its length. */
  async close(frames: number): Promise<number> {
    await this.drained();
    await this.wav?.close(frames);
    return this.wav?.frames ?? 0;
  }

  /** Stops trying to write the backlog. */
  abandon(): void {
    this.abandoned = true;
  }

  async remove(): Promise<void> {
    this.abandon();
    await this.close(0).catch(() => {});
    if (this.wav) await rm(this.path, { force: true });
  }

  private async writeAll(): Promise<void> {
    await Promise.resolve();
    for (let clip = this.clips.shift(); clip; clip = this.clips.shift()) {
      for (const piece of clip.pieces()) await this.write(piece);
      clip.release();
      if (this.wav) this.listeners.onWritten(this.wav.frames);
    }
    this.writing = undefined;
  }

  private async create(): Promise<WavWriter> {
    const { session } = this;
    // A saved folder may be on the move. One that is gone is on a drive that is away, and must not be made afresh.
    if (session.isSavedFolder)
      await withSavedFolder(session, () => mkdir(dirname(this.path), PRIVATE_FOLDER).catch(() => {}));
    else await makeFolder(dirname(this.path));
    if (await exists(this.path)) await rename(this.path, `${this.path}.found-${Date.now()}`);
    return createWav(this.path, this.format);
  }

  private async write(samples: Float32Array): Promise<void> {
    for (let failed = false; !this.abandoned; failed = true) {
      try {
        this.wav ??= await this.create();
        await this.wav.append(samples);
        this.backlog -= samples.length / this.format.channels;
        this.fullScaleSamples += countFullScale(samples);
        if (failed) this.listeners.onTrouble(undefined);
        return;
      } catch (error) {
        this.listeners.onTrouble(error);
        await sleep(RETRY_MS);
      }
    }
  }
}
