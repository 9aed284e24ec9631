import type { LanguagePrior } from '../../language/choice.ts';
import type { Provider, RecognizedSegment } from '../../providers/provider.ts';
import type { Job } from '../../speech.ts';
import type { Channel } from '../channel.ts';
import { framesIn, holdsSpeech } from '../detection/frames.ts';
import { END_PAD, keyOf, startOf, type Window, withoutNoises } from '../windowing/window.ts';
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
  /** The one that hears it. */
  readonly provider: Provider;
}

/** Whoever starts a take by hand, or names a file, expects speech: this many sure frames of it are a word. */
const SHORT_WORD_FRAMES = 2;
/** Speech with no pause is heard this often, so that the final pass has a draft of most of it. */
const UNBROKEN_SECONDS = 2;
/** After a pause this long the speaker may be done, so the open window is heard without delay. */
const SETTLED = framesIn(0.25);
/** Longer than a pause between sentences. */
const FALLEN_SILENT = framesIn(0.7);

/**
 * Decides what the provider hears next, and has it do so. Closed windows come first. In the time left,
 * the open window is heard: that is the live text, the draft of the next pass, and the final text if nothing follows.
 * Where there is a drafter, it hears the open window while the speaker talks, and the provider only in a pause.
 */
export class Scheduler {
  /** Those heard with confidence, newest first. */
  languages: string[] = [];
  /** The latest live pass of each channel that was finished. */
  private readonly latest = new Map<Channel, Pass & { readonly draft: readonly RecognizedSegment[] }>();
  private livePass?: Pass & { readonly abort: AbortController };
  private restUntil = 0;
  private gaveUp = false;

  constructor(private readonly parts: Parts) {}

  /** `present` says that a growing take has been read up to now. */
  next({ present }: { present: boolean }): Pass | undefined {
    const [closed] = this.closedPasses();
    if (closed || !present || !this.parts.provider.live) return closed;
    return this.parts.channels
      .map((channel) => this.livePassOf(channel))
      .filter((pass) => this.isDue(pass))
      .sort((a, b) => this.heardUpTo(a.channel) - this.heardUpTo(b.channel))[0];
  }

  async run(pass: Pass, signal: AbortSignal): Promise<void> {
    const { channel, window, closed } = pass;
    const decoded = await (closed
      ? this.decode(pass, this.recognizerFor(pass, signal))
      : this.decodeOpen(pass, signal));
    if (!decoded) return;
    if (closed) {
      channel.packer.closed.shift();
      if (this.heardUpTo(channel) <= (window.at(-1)?.index ?? 0)) this.latest.delete(channel);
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
    const { channel, window, provider, abort } = this.livePass;
    const { closed, quiet } = channel.packer;
    const isDraft = provider !== this.parts.provider;
    // Not twice running for a short pause, or someone who speaks in short bursts would see no text.
    const paused = quiet >= (this.gaveUp && !isDraft ? FALLEN_SILENT : SETTLED);
    const resumed = quiet === 0 && !isDraft && this.drafter();
    const wanted = closed[0]
      ? { window: closed[0], provider: this.parts.provider }
      : (paused || resumed) && this.livePassOf(channel);
    if (wanted && (keyOf(wanted.window) !== keyOf(window) || wanted.provider !== provider)) abort.abort();
  }

  /** The pass that would hear the open window now. One that cannot be aborted gets only what is new, or its end. */
  private livePassOf(channel: Channel): Pass {
    const { provider } = this.parts;
    const window = channel.packer.open();
    const longest = framesIn(provider.longestLiveSeconds?.() ?? Number.POSITIVE_INFINITY);
    const drafter = this.drafter();
    const fits = window.length <= longest;
    const pass = { channel, window, provider, closed: false };
    if (drafter && !(fits && channel.packer.quiet >= END_PAD)) return { ...pass, provider: drafter };
    if (fits || longest === 0) return pass;
    return { ...pass, window: window.filter(({ index }) => index > this.heardUpTo(channel)).slice(-longest) };
  }

  private isDue({ channel, window, provider }: Pass): boolean {
    const latest = this.latest.get(channel);
    const unheard = window.filter(({ index }) => index > this.heardUpTo(channel)).length;
    const isBetter = latest?.provider !== provider && provider === this.parts.provider;
    if (window.length === 0 || (unheard === 0 && !isBetter)) return false;
    const { quiet } = channel.packer;
    if (quiet >= SETTLED) return true;
    // A drafter's rest does not hold up the pass that may be final.
    if (performance.now() < this.restUntil && !isBetter) return false;
    const longest = framesIn(provider.longestLiveSeconds?.() || UNBROKEN_SECONDS);
    return quiet >= END_PAD || unheard >= Math.min(longest, framesIn(UNBROKEN_SECONDS));
  }

  private heardUpTo(channel: Channel): number {
    return this.latest.get(channel)?.window.at(-1)?.index ?? -1;
  }

  private drafter(): Provider | undefined {
    const drafter = this.parts.provider.drafter?.();
    return this.parts.prior.spoken.every((code) => drafter?.languages.includes(code)) ? drafter : undefined;
  }

  private async decodeOpen(pass: Pass, signal: AbortSignal): Promise<Decoded | undefined> {
    const abort = new AbortController();
    const stop = () => abort.abort();
    const began = performance.now();
    this.livePass = { ...pass, abort };
    signal.addEventListener('abort', stop);
    try {
      const recognizer = this.recognizerFor(pass, abort.signal);
      const decoded = await this.decode(pass, recognizer);
      this.latest.set(pass.channel, { ...pass, draft: recognizer.heard });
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

  private async decode({ channel, window }: Pass, recognizer: Recognizer): Promise<Decoded> {
    const { job, prior } = this.parts;
    if (!holdsSpeech(window, job.kind === 'auto' ? undefined : SHORT_WORD_FRAMES))
      return { words: [], unclear: [], languages: [] };
    const context = channel.contextFor(window);
    const recent = [...new Set([...this.languages, ...prior.recent])];
    return new WindowDecoder(recognizer, job.settings, { ...prior, recent }).decode(window, context);
  }

  /** An open window that has closed unchanged costs nothing more, since its answers are kept. */
  private recognizerFor({ channel, window, provider, closed }: Pass, signal: AbortSignal): Recognizer {
    const answers = provider === this.parts.provider ? this.answersOf(channel) : {};
    const next = () => {
      const following =
        closed && provider.live ? this.closedPasses().find((pass) => pass.window !== window) : undefined;
      return following && withoutNoises(following.window);
    };
    return new Recognizer(provider, answers, this.parts.onAnswer, signal, {
      draft: this.latest.get(channel)?.draft,
      next,
    });
  }

  /** Oldest first. */
  private closedPasses(): Pass[] {
    const { channels, provider } = this.parts;
    return channels
      .flatMap((channel) =>
        channel.packer.closed.map((window) => ({ channel, window, closed: true, provider })),
      )
      .sort((a, b) => startOf(a.window) - startOf(b.window));
  }

  private answersOf(channel: Channel): Answers {
    return this.parts.answersOf(this.parts.channels.indexOf(channel));
  }
}
