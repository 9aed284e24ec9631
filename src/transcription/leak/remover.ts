import { joinSamples, peakOf } from '../pipeline/detection/frames.ts';
import { SPEECH_RATE } from '../providers/provider.ts';
import { findLag, LAG_WINDOW } from './lag.ts';
import { LeakPath } from './path.ts';

const BLOCK = LAG_WINDOW / 2;
/**
 * How much earlier than its source a leak may seem to come, by the channel that it goes into. In a meeting
 * the speakers' signal is captured late. Within these limits either channel may be the source.
 */
const EARLIEST = [0.07 * SPEECH_RATE, 0.025 * SPEECH_RATE] as const;
/** After this many loud blocks with no sign of it, the leak is over, as when headphones go on. */
const FORGET_AFTER_BLOCKS = 6;
const LOUD_PEAK = 0.02;

/**
 * Takes out of each of two channels what it only overheard of the other, so that those words are never
 * transcribed there. Channels that share no sound pass unchanged. It holds back about a second.
 */
export class LeakRemover {
  /** The block before the one to clean, that block, and what follows. */
  private held: Float32Array[] = [new Float32Array(BLOCK), new Float32Array(BLOCK)];
  /** By the channel that the leak goes into. */
  private readonly paths: (LeakPath | undefined)[] = [undefined, undefined];
  private unconfirmed = 0;

  push(channels: readonly Float32Array[], last: boolean): Float32Array[] {
    this.held = this.held.map((before, channel) => joinSamples([before, channels[channel] as Float32Array]));
    const blocks: Float32Array[][] = [];
    while ((this.held[0]?.length ?? 0) > (last ? BLOCK : 3 * BLOCK)) {
      const owed = (this.held[0]?.length ?? 0) - BLOCK;
      const three = this.held.map((samples) => {
        const padded = new Float32Array(3 * BLOCK);
        padded.set(samples.subarray(0, 3 * BLOCK));
        return padded;
      });
      blocks.push(this.cleanMiddle(three).map((block) => block.subarray(0, owed)));
      this.held = this.held.map((samples) => samples.subarray(BLOCK));
    }
    return channels.map((_, channel) => joinSamples(blocks.map((block) => block[channel] as Float32Array)));
  }

  private cleanMiddle(channels: readonly Float32Array[]): Float32Array[] {
    const [left, right] = channels as [Float32Array, Float32Array];
    const lag = findLag(left, right, BLOCK);
    const sourceIsLoud = this.paths.some((path, into) => path && peakOf(into ? left : right) > LOUD_PEAK);
    this.unconfirmed = lag === undefined ? this.unconfirmed + Number(sourceIsLoud) : 0;
    if (this.unconfirmed >= FORGET_AFTER_BLOCKS) this.paths.fill(undefined);
    return channels.map((own, into) => {
      const late = lag === undefined ? undefined : into ? -lag : lag;
      const confirmed = late !== undefined && late >= -EARLIEST[into ? 1 : 0];
      if (confirmed) this.paths[into] ??= new LeakPath(late);
      const path = this.paths[into];
      if (!path) return own.slice(BLOCK, 2 * BLOCK);
      if (confirmed) path.lag = late;
      const pairs = path.compare(own, into ? left : right, BLOCK);
      // Where timing cannot tell, the louder channel is the source. Of two that are the same, the left one is.
      if (confirmed) path.learn(pairs, late > EARLIEST[into ? 0 : 1] ? 0 : into ? 0.99 : 1.01);
      return path.clean(pairs, BLOCK, 2 * BLOCK);
    });
  }
}
