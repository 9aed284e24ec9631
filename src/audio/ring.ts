import { createDownmix } from './downmix.ts';
import type { AudioFormat } from './format.ts';

interface Block {
  readonly samples: Float32Array;
  /** The ring, while the block is in it, and each clip that covers it. */
  holders: number;
}

/** A span of the ring that stays readable while the ring moves on. Release it exactly once. */
export interface Clip {
  readonly start: number;
  readonly end: number;
  /** Views of the audio, in order. They are valid until the release. */
  pieces(): Iterable<Float32Array>;
  clip(from: number, to: number): Clip;
  release(): void;
}

/** Freed blocks are used again, since the garbage collector lets tens of megabytes pile up first. */
const MAX_SPARE_BLOCKS = 2;

/** The latest audio, by position: frames since capture began. It grows block by block up to its capacity. */
export class Ring {
  start = 0;
  end = 0;
  private readonly blocks = new Map<number, Block>();
  private readonly spare: Block[] = [];

  constructor(
    readonly format: AudioFormat,
    public capacityFrames: number,
    private readonly blockFrames = format.sampleRate,
  ) {}

  write(samples: Float32Array): void {
    const { blockFrames } = this;
    const { channels } = this.format;
    for (let done = 0; done < samples.length; ) {
      const offset = (this.end % blockFrames) * channels;
      const piece = samples.subarray(done, done + blockFrames * channels - offset);
      this.blockAt(Math.floor(this.end / blockFrames)).samples.set(piece, offset);
      done += piece.length;
      this.end += piece.length / channels;
      this.forgetBefore(this.end - this.capacityFrames);
    }
  }

  /** As much of the span as the ring still holds. Nothing is copied. */
  clip(from: number, to: number): Clip {
    return this.clipOf(this.blocks, this, from, to);
  }

  /** Overwrites the audio in memory, but for what a clip still holds. */
  wipe(): void {
    this.start = this.end;
    for (const block of this.blocks.values()) this.letGo(block);
    this.blocks.clear();
  }

  private blockAt(index: number): Block {
    let block = this.blocks.get(index);
    if (block) return block;
    block = this.spare.pop() ?? {
      samples: new Float32Array(this.blockFrames * this.format.channels),
      holders: 0,
    };
    block.holders++;
    this.blocks.set(index, block);
    return block;
  }

  private forgetBefore(position: number): void {
    this.start = Math.max(this.start, position);
    for (const [index, block] of this.blocks) {
      if ((index + 1) * this.blockFrames > this.start) return;
      this.blocks.delete(index);
      this.letGo(block);
    }
  }

  private letGo(block: Block): void {
    if (--block.holders > 0) return;
    block.samples.fill(0);
    if (this.spare.length < MAX_SPARE_BLOCKS) this.spare.push(block);
  }

  private clipOf(
    blocks: Map<number, Block>,
    within: { start: number; end: number },
    from: number,
    to: number,
  ): Clip {
    const { blockFrames } = this;
    const start = Math.min(Math.max(from, within.start), within.end);
    const end = Math.max(start, Math.min(to, within.end));
    const held = new Map<number, Block>();
    for (let index = Math.floor(start / blockFrames); start < end && index * blockFrames < end; index++) {
      const block = blocks.get(index) as Block;
      block.holders++;
      held.set(index, block);
    }
    const offsetIn = (index: number, position: number) =>
      Math.max(0, position - index * blockFrames) * this.format.channels;
    return {
      start,
      end,
      pieces: () =>
        [...held].map(([index, { samples }]) =>
          samples.subarray(offsetIn(index, start), offsetIn(index, end)),
        ),
      clip: (innerFrom, innerTo) => this.clipOf(held, { start, end }, innerFrom, innerTo),
      release: () => {
        for (const block of held.values()) this.letGo(block);
        held.clear();
      },
    };
  }
}

/** One clip of two that follow each other. It takes both over. */
export function joinClips(first: Clip, second: Clip): Clip {
  return {
    start: first.start,
    end: second.end,
    *pieces() {
      yield* first.pieces();
      yield* second.pieces();
    },
    clip(from, to) {
      if (to <= first.end) return first.clip(from, to);
      return from >= second.start
        ? second.clip(from, to)
        : joinClips(first.clip(from, to), second.clip(from, to));
    },
    release() {
      first.release();
      second.release();
    },
  };
}

/** A clip's channels mixed, in an array of its own. The clip is released. */
export function monoOf(clip: Clip, format: AudioFormat): Float32Array {
  const downmix = createDownmix(format);
  const mono = new Float32Array(clip.end - clip.start);
  let frame = 0;
  for (const piece of clip.pieces()) {
    mono.set(downmix(piece), frame);
    frame += piece.length / format.channels;
  }
  clip.release();
  return mono;
}
