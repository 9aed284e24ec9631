import type { Take, Transcript } from '../../session/types.ts';
import { EarshotError } from '../../support/errors.ts';

export type Texts = Pick<Transcript, 'text' | 'new_text' | 'unclear'> & Pick<Take, 'filtered_text'>;

/** The outcome of one queued take, for whoever waits for it: its texts, or why there are none. */
export class AwaitedText {
  private outcome: Texts | string | undefined;
  private readonly waiters: ((outcome: Texts | string) => void)[] = [];

  async wait(take: number): Promise<Texts> {
    const outcome =
      this.outcome ?? (await new Promise<Texts | string>((resolve) => this.waiters.push(resolve)));
    if (typeof outcome === 'string') throw new EarshotError(`Take ${take} has no text. ${outcome}`);
    return outcome;
  }

  settle(outcome: Texts | string): void {
    this.outcome ??= outcome;
    for (const waiter of this.waiters.splice(0)) waiter(outcome);
  }

  /** Sends away those who wait now, though the text may still come. */
  disappoint(why: string): void {
    for (const waiter of this.waiters.splice(0)) waiter(why);
  }
}
