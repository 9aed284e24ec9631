import { inTurn } from '../../support/coalesce.ts';
import { type Encoded, type Encoder, POSITION_SAMPLES, POSITIONS_A_SECOND } from './encoder.ts';

interface Slot {
  readonly memory: Float32Array[];
  holds?: { readonly samples: Float32Array; readonly audio: Promise<Encoded> };
}

export const FULL_WINDOW = 30 * POSITIONS_A_SECOND;
const SILENCE_AFTER = 2 * POSITIONS_A_SECOND;

/** The encoder's results for the piece at hand and for the one after it, which is encoded while the first is decoded. */
export class Encodings {
  private current: Slot = { memory: [] };
  private next: Slot = { memory: [] };
  private readonly turn = inTurn();

  /** The model was trained on full windows. With less than `shortestSeconds`, or little silence at the end, it errs more. */
  constructor(
    private readonly encoder: Encoder,
    private readonly shortestSeconds: number,
  ) {}

  /** The result holds until a call with other samples. */
  async of(samples: Float32Array, signal: AbortSignal): Promise<Encoded> {
    if (has(this.next, samples)) [this.current, this.next] = [this.next, { memory: this.current.memory }];
    // The job that began it may have been aborted.
    const ready = has(this.current, samples) && (await this.current.holds?.audio.catch(() => undefined));
    return ready || this.fill(this.current, samples, signal);
  }

  begin(samples: Float32Array, signal: AbortSignal): void {
    if (!has(this.next, samples)) this.fill(this.next, samples, signal).catch(() => {});
  }

  private fill(slot: Slot, samples: Float32Array, signal: AbortSignal): Promise<Encoded> {
    const needed = Math.ceil(samples.length / POSITION_SAMPLES) + SILENCE_AFTER;
    const window = Math.min(FULL_WINDOW, Math.max(this.shortestSeconds * POSITIONS_A_SECOND, needed));
    slot.holds = { samples, audio: this.turn(() => this.encoder.run(samples, window, slot.memory, signal)) };
    return slot.holds.audio;
  }
}

function has({ holds }: Slot, samples: Float32Array): boolean {
  const bytesOf = ({ buffer, byteOffset, byteLength }: Float32Array) =>
    Buffer.from(buffer, byteOffset, byteLength);
  return holds !== undefined && bytesOf(holds.samples).equals(bytesOf(samples));
}
