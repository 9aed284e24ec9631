import { rm, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { countFullScale } from '../../audio/levels.ts';
import type { Clip } from '../../audio/ring.ts';
import { frameBytes, type WavFormat } from '../../audio/wav/encode.ts';
import { createWav, type WavWriter } from '../../audio/wav/writer.ts';
import { errnoOf } from '../../support/errors.ts';
import { exists, makeFolder, makeSubfolder } from '../../support/files.ts';
import { audioFile, audioPath } from '../layout.ts';
import { ELSEWHERE, type Take } from '../types.ts';
import type { Session } from './session.ts';

export interface TakeFileListeners {
  onWritten(frames: number): void;
  /** Writing fails and will be tried again, or with undefined, works again. */
  onTrouble(error: unknown): void;
  /** The file has another `path` now, since its folder would not have it. */
  onMoved(cause: unknown): void;
  /** Other folders of this session that have room for so many bytes. */
  otherPlaces(bytes: number): AsyncIterable<Session>;
}

const RETRY_MS = 1000;
const MOST_MOVES = 6;
/** A few samples at full scale happen by chance. */
const CLIPPED_SAMPLES = 8;

/** Streams clips of the ring to one WAV file. What no disk will take stays in memory until one does. */
export class TakeFile {
  /** Frames given and not yet written. */
  backlog = 0;
  private readonly clips: Clip[] = [];
  private wav: WavWriter | undefined;
  private writing: Promise<void> | undefined;
  private abandoned = false;
  private place: Session | undefined;
  private moves = 0;
  private checkedAt = 0;
  private fullScaleSamples = 0;

  constructor(
    private readonly session: Session,
    private readonly row: Pick<Take, 'id' | 'filename'>,
    private readonly format: WavFormat,
    private readonly listeners: TakeFileListeners,
  ) {}

  get path(): string {
    return audioFile((this.place ?? this.session).dir, this.row);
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
    await this.rescueIfDeleted();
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
    if (!this.wav) return;
    await rm(this.path, { force: true });
    (this.place ?? this.session).writer.folder.manifest.add({ path: audioPath(this.row), removed: true });
  }

  private async writeAll(): Promise<void> {
    await Promise.resolve();
    for (let clip = this.clips.shift(); clip; clip = this.clips.shift()) {
      for (const piece of clip.pieces()) if (!this.abandoned) await this.write(piece);
      clip.release();
      if ((this.wav?.frames ?? 0) - this.checkedAt > this.format.sampleRate) await this.rescueIfDeleted();
      if (this.wav) this.listeners.onWritten(this.wav.frames);
    }
    this.writing = undefined;
  }

  private async create(): Promise<WavWriter> {
    const { session } = this;
    await session.writer
      .inPlace(() => makeSubfolder(session.dir, 'recordings'))
      .catch((error) => {
        // A scratch folder that was deleted is made afresh. A saved one may be on a drive that is away.
        if (session.isSavedFolder) throw error;
        return makeFolder(join(session.dir, 'recordings'));
      });
    if (await exists(this.path)) throw new Error('a file of that name is there already');
    return this.begin(session, (path) => createWav(path, this.format));
  }

  /** The manifest hears of the file first, so that recovery knows it for ours. */
  private async begin<Made>(
    { dir, writer: { folder } }: Session,
    make: (path: string) => Promise<Made>,
  ): Promise<Made> {
    const path = audioPath(this.row);
    folder.manifest.add({ path, of: this.row.id, pending: true });
    await folder.manifest.flush().catch(() => {});
    const made = await make(join(dir, path)).catch((error) => {
      folder.manifest.add({ path, removed: true });
      throw error;
    });
    const inode = (await stat(join(dir, path)).catch(() => undefined))?.ino;
    folder.manifest.add({ path, of: this.row.id, pending: true, inode });
    return made;
  }

  /** Goes on in the first other place that takes it, with all that was written so far. */
  private async spill(cause: unknown): Promise<boolean> {
    const { session, wav } = this;
    const old = this.path;
    const bytes = ((wav?.frames ?? 0) + this.backlog) * frameBytes(this.format);
    for await (const place of this.listeners.otherPlaces(bytes)) {
      if (place === this.place) continue;
      const made = await this.begin(place, (path) =>
        wav ? wav.copyTo(path).then(() => wav) : createWav(path, this.format),
      ).catch(() => undefined);
      if (!made) continue;
      const from = this.place ?? session;
      [this.wav, this.place] = [made, place];
      const row = session.data.recordings.find(({ id }) => id === this.row.id);
      if (row) void session.updateTake(row.take, { [ELSEWHERE]: place.dir });
      if (row) await place.receive([row]).catch(() => {});
      this.listeners.onMoved(cause);
      if (wav) await rm(old, { force: true }).catch(() => {});
      if (wav) from.writer.folder.manifest.add({ path: audioPath(this.row), removed: true });
      return true;
    }
    return false;
  }

  private async write(samples: Float32Array): Promise<void> {
    for (let failures = 0; !this.abandoned; failures++) {
      try {
        this.wav ??= await this.create();
        await this.wav.append(samples);
        this.backlog -= samples.length / this.format.channels;
        this.fullScaleSamples += countFullScale(samples);
        if (failures > 0) this.listeners.onTrouble(undefined);
        return;
      } catch (error) {
        // Each place gets one try. One that fills at once must not send the take round and round.
        if (this.moves < MOST_MOVES && errnoOf(error) !== 'EFBIG' && (await this.spill(error))) this.moves++;
        else {
          this.listeners.onTrouble(error);
          await sleep(RETRY_MS);
        }
      }
    }
  }

  /** What is written to a deleted file is lost when it is closed. */
  private async rescueIfDeleted(): Promise<void> {
    this.checkedAt = this.wav?.frames ?? 0;
    if (!this.abandoned && (await this.wav?.isUnlinked().catch(() => false)))
      await this.spill(new Error('its file was deleted'));
  }
}
