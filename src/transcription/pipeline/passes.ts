import type { Provider, Recognition } from '../providers/provider.ts';
import type { Job, JobListeners } from '../speech.ts';
import { FRAME_SECONDS, framesIn } from './frames.ts';
import { listen } from './listener.ts';
import type { Voice } from './voice.ts';
import { END_PAD, keyOf, type Window } from './window.ts';

/** What a remote provider has answered, by voice and window. */
interface Checkpoint {
  readonly provider: string;
  readonly pieces: Readonly<Record<string, Recognition>>;
}

interface Pass {
  readonly voice: Voice;
  readonly window: Window;
  readonly closed: boolean;
}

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
export class Passes {
  private readonly drafts = new Map<Voice, { key: string; lastIndex: number; heard: Recognition }>();
  private checkpoint: Checkpoint;
  private drafting?: Pass & { readonly abort: AbortController };
  private restUntil = 0;
  private gaveUp = false;

  constructor(
    private readonly job: Job,
    private readonly provider: Provider,
    private readonly voices: readonly Voice[],
    private readonly listeners: JobListeners,
  ) {
    const name = job.settings['transcription.provider'];
    const given = job.checkpoint as Partial<Checkpoint> | null | undefined;
    this.checkpoint = { provider: name, pieces: { ...(given?.provider === name && given.pieces) } };
  }

  /** `present` says that a growing take has been read up to now. */
  next({ present }: { present: boolean }): Pass | undefined {
    const [closed] = this.voices
      .flatMap((voice) => voice.packer.closed.slice(0, 1).map((window) => ({ voice, window, closed: true })))
      .sort((a, b) => (a.window[0]?.index ?? 0) - (b.window[0]?.index ?? 0));
    if (closed || !present || !this.provider.live) return closed;
    const heardUpTo = ({ voice }: Pass) => this.drafts.get(voice)?.lastIndex ?? 0;
    return this.voices
      .map((voice) => ({ voice, window: voice.packer.open(), closed: false }))
      .filter((pass) => this.isDue(pass))
      .sort((a, b) => heardUpTo(a) - heardUpTo(b))[0];
  }

  async run(pass: Pass, signal: AbortSignal): Promise<void> {
    const { voice, window, closed } = pass;
    const heard = await (closed ? this.hearClosed(pass, signal) : this.hearOpen(pass, signal));
    if (closed) voice.packer.closed.shift();
    if (heard) voice.accept(window, heard, { closed });
  }

  /** Stops a live pass that stands in the way of a final one, or of one that is likely to be final. */
  review(): void {
    if (!this.drafting) return;
    const { voice, window, abort } = this.drafting;
    const { closed, quiet } = voice.packer;
    // Not twice running for a short pause, or someone who speaks in short bursts would see no text.
    const paused = quiet >= (this.gaveUp ? FALLEN_SILENT : SETTLED);
    const wanted = closed[0] ?? (paused ? voice.packer.open() : window);
    if (keyOf(wanted) !== keyOf(window)) abort.abort();
  }

  private isDue({ voice, window }: Pass): boolean {
    const draft = this.drafts.get(voice);
    if (window.length === 0 || draft?.key === keyOf(window)) return false;
    const { quiet } = voice.packer;
    if (quiet >= SETTLED) return true;
    if (performance.now() < this.restUntil) return false;
    const unheard = window.filter(({ index }) => index > (draft?.lastIndex ?? -1)).length * FRAME_SECONDS;
    return quiet >= END_PAD || unheard >= UNBROKEN_SECONDS;
  }

  private async hearClosed({ voice, window }: Pass, signal: AbortSignal): Promise<Recognition> {
    const draft = this.drafts.get(voice);
    if (draft?.key === keyOf(window)) return draft.heard;
    const key = `${this.voices.indexOf(voice)}:${keyOf(window)}`;
    const heard = this.checkpoint.pieces[key] ?? (await this.hear(voice, window, signal));
    if (!this.provider.live) {
      this.checkpoint = { ...this.checkpoint, pieces: { ...this.checkpoint.pieces, [key]: heard } };
      this.listeners.onCheckpoint?.(this.checkpoint);
    }
    return heard;
  }

  private async hearOpen(pass: Pass, signal: AbortSignal): Promise<Recognition | undefined> {
    const { voice, window } = pass;
    const abort = new AbortController();
    const stop = () => abort.abort();
    const began = performance.now();
    this.drafting = { ...pass, abort };
    signal.addEventListener('abort', stop);
    try {
      const heard = await this.hear(voice, window, abort.signal);
      this.drafts.set(voice, { key: keyOf(window), lastIndex: window.at(-1)?.index ?? 0, heard });
      return heard;
    } catch (error) {
      if (abort.signal.aborted) return undefined;
      throw error;
    } finally {
      signal.removeEventListener('abort', stop);
      this.drafting = undefined;
      this.gaveUp = abort.signal.aborted;
      // Resting as long as it worked leaves the machine usable, and the model free when the take stops.
      this.restUntil = 2 * performance.now() - began;
    }
  }

  private hear(voice: Voice, window: Window, signal: AbortSignal): Promise<Recognition> {
    return listen(window, voice.contextFor(window), this.provider, this.job.settings, signal);
  }
}
