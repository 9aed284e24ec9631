/** Desktops begin to repeat a held key after 250 to 660 ms, unless the user has changed that. */
const LONGEST_DELAY_MS = 1100;
/** Repeats come every 30 to 40 ms. This allows for a busy machine. */
export const LONGEST_GAP_MS = 300;

/**
 * Tells presses from repeats, where a desktop reports both alike. A first repeat looks like a second press, so an
 * event soon after a press is held back until it is known whether more follow.
 */
export class KeyRepeats {
  private lastAt = -Infinity;
  private undecided: ((isPress: boolean) => void) | undefined;
  private isHeld = false;
  private timer: NodeJS.Timeout | undefined;

  /** `onRelease` is called when a key that was held has stopped repeating. */
  constructor(private readonly onRelease: () => void = () => {}) {}

  /** `at` is when the key's event happened, in milliseconds. */
  async isPress(at: number): Promise<boolean> {
    const since = Math.abs(at - this.lastAt);
    this.lastAt = at;
    if (this.undecided || (this.isHeld && since < LONGEST_DELAY_MS)) {
      this.decide(false);
      this.isHeld = true;
      this.afterGap(() => {
        this.isHeld = false;
        this.onRelease();
      });
      return false;
    }
    if (since > LONGEST_DELAY_MS) return true;
    this.afterGap(() => this.decide(true));
    return new Promise((resolve) => {
      this.undecided = resolve;
    });
  }

  private decide(isPress: boolean): void {
    this.undecided?.(isPress);
    this.undecided = undefined;
  }

  private afterGap(action: () => void): void {
    clearTimeout(this.timer);
    // If this process was held up, events that are waiting come first.
    const timer = setTimeout(() => setImmediate(() => this.timer === timer && action()), LONGEST_GAP_MS);
    this.timer = timer;
  }
}
