import { KeyRepeats } from './key-repeats.ts';

/** A key that is let go sooner was tapped. */
const TAP_MS = 300;

interface Dictating {
  isOn(): boolean;
  start(): void;
  stop(): void;
}

/** The talk key: held, it dictates until it is let go. A tap starts a dictation, and the next press ends that. */
export class TalkKey {
  /** When the key went down, if it is down and began the dictation. */
  private beganAt: number | undefined;
  private isDown = false;
  private readonly repeats = new KeyRepeats(() => this.beganAt !== undefined && this.end());

  constructor(private readonly dictating: Dictating) {}

  /** From a desktop that reports releases. It may report the press again and again. */
  changed(isDown: boolean, now = performance.now()): void {
    const wasDown = this.isDown;
    this.isDown = isDown;
    if (isDown && !wasDown) this.press(now);
    else if (!isDown && this.beganAt !== undefined && now - this.beganAt >= TAP_MS) this.end();
  }

  /** From a desktop that reports a press and its repeats, and nothing else. */
  async signalled(at: number): Promise<void> {
    if (await this.repeats.isPress(at)) this.press(at);
  }

  private press(now: number): void {
    if (this.dictating.isOn()) this.end();
    else {
      this.beganAt = now;
      this.dictating.start();
    }
  }

  private end(): void {
    this.beganAt = undefined;
    this.dictating.stop();
  }
}
