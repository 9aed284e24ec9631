import type { LanguagePrior } from '../../language/choice.ts';
import type { Provider } from '../../providers/provider.ts';
import type { Job } from '../../speech.ts';
import type { Channel } from '../channel.ts';
import { FRAME_SECONDS, framesIn, holdsSpeech } from '../detection/frames.ts';
import { END_PAD, keyOf, type Window } from '../windowing/window.ts';
import { type Answers, Recognizer } from './recognizer.ts';
import { type Decoded, WindowDecoder } from './window-decoder.ts';

interface Parts {
  readonly job: Job;
  readonly provider: Provider;
  readonly prior: LanguagePrior;
  readonly channels: readonly Channel[];
  answersOf(channel: number): Answers;
  onAnswer(): void;
}

interface Pass {
  readonly channel: Channel;
  readonly window: Window;
  readonly closed: boolean;
}

/** Whoever starts a take by hand, or names a file, expects speech: this many sure frames of it are a word. */
const SHORT_WORD_FRAMES = 2;
/** Speech with no pause is shown this often. */
const UNBROKEN_SECONDS = 6;
/** After a pause this long the speaker may be done, so the open window is heard without delay. */
const SETTLED = framesIn(0.25);
/** Longer than a pause between sentences. */
const FALLEN_SILENT = framesIn(0.7);

/**
 * Decides what the provider hears next, and has it do so. Closed windows come first. In the time left,
 * the open window is heard at each pause: that is the live text, and the final one if nothing follows.
 */
export class Scheduler {
  /** Those heard with confidence, newest first. */
  languages: string[] = [];
  /** The latest open window of each channel that was decoded. */
  private readonly latest = new Map<Channel, Window>();
  private livePass?: Pass & { readonly abort: AbortController };
  private restUntil = 0;
  private gaveUp = false;

  constructor(private readonly parts: Parts) {}

  /** `present` says that a growing take has been read up to now. */
  next({ present }: { present: boolean }): Pass | undefined {
    const [closed] = this.parts.channels
      .flatMap((channel) =>
        channel.packer.closed.slice(0, 1).map((window) => ({ channel, window, closed: true })),
      )
      .sort((a, b) => (a.window[0]?.index ?? 0) - (b.window[0]?.index ?? 0));
    if (closed || !present || !this.parts.provider.live) return closed;
    const heardUpTo = ({ channel }: Pass) => this.latest.get(channel)?.at(-1)?.index ?? 0;
    return this.parts.channels
      .map((channel) => ({ channel, window: channel.packer.open(), closed: false }))
      .filter((pass) => this.isDue(pass))
      .sort((a, b) => heardUpTo(a) - heardUpTo(b))[0];
  }

  async run(pass: Pass, signal: AbortSignal): Promise<void> {
    const { channel, window, closed } = pass;
    const decoded = await (closed ? this.decode(pass, signal) : this.decodeOpen(pass, signal));
    if (!decoded) return;
    if (closed) {
      channel.packer.closed.shift();
      this.languages = [...new Set([...decoded.languages, ...this.languages])];
      // Only uploads are worth keeping for another attempt.
      const answers = this.answersOf(channel);
      if (this.parts.provider.live) for (const key of Object.keys(answers)) delete answers[key];
    }
    channel.accept(window, decoded, { closed });
  }

  /** Stops a live pass that stands in the way of a final one, or of one that is likely to be final. */
  review(): void {
    if (!this.livePass) return;
    const { channel, window, abort } = this.livePass;
    const { closed, quiet } = channel.packer;
    // Not twice running for a short pause, or someone who speaks in short bursts would see no text.
    const paused = quiet >= (this.gaveUp ? FALLEN_SILENT : SETTLED);
    const wanted = closed[0] ?? (paused ? channel.packer.open() : window);
    if (keyOf(wanted) !== keyOf(window)) abort.abort();
  }

  private isDue({ channel, window }: Pass): boolean {
    const latest = this.latest.get(channel) ?? [];
    if (window.length === 0 || keyOf(latest) === keyOf(window)) return false;
    const { quiet } = channel.packer;
    if (quiet >= SETTLED) return true;
    if (performance.now() < this.restUntil) return false;
    const unheard = window.filter(({ index }) => index > (latest.at(-1)?.index ?? -1)).length * FRAME_SECONDS;
    return quiet >= END_PAD || unheard >= UNBROKEN_SECONDS;
  }

  private async decodeOpen(pass: Pass, signal: AbortSignal): Promise<Decoded | undefined> {
    const { channel, window } = pass;
    const abort = new AbortController();
    const stop = () => abort.abort();
    const began = performance.now();
    this.livePass = { ...pass, abort };
    signal.addEventListener('abort', stop);
    try {
      const decoded = await this.decode(pass, abort.signal);
      this.latest.set(channel, window);
      return decoded;
    } catch (error) {
      if (abort.signal.aborted) return undefined;
      throw error;
    } finally {
      signal.removeEventListener('abort', stop);
      this.livePass = undefined;
      this.gaveUp = abort.signal.aborted;
      // Resting as long as it worked leaves the machine usable, and the model free when the take stops.
      this.restUntil = 2 * performance.now() - began;
    }
  }

  /** An open window that has closed unchanged costs nothing more, since its answers are kept. */
  private async decode({ channel, window }: Pass, signal: AbortSignal): Promise<Decoded> {
    const { job, provider, prior, onAnswer } = this.parts;
    if (!holdsSpeech(window, job.kind === 'auto' ? undefined : SHORT_WORD_FRAMES))
      return { words: [], unclear: [], languages: [] };
    const context = channel.contextFor(window);
    const recent = [...new Set([...this.languages, ...prior.recent])];
    const recognizer = new Recognizer(provider, this.answersOf(channel), onAnswer, signal);
    return new WindowDecoder(recognizer, job.settings, { ...prior, recent }).decode(window, context);
  }

  private answersOf(channel: Channel): Answers {
    return this.parts.answersOf(this.parts.channels.indexOf(channel));
  }
}
