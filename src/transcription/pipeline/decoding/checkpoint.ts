import type { Job, JobListeners } from '../../speech.ts';
import type { Answers } from './recognizer.ts';

interface Saved {
  readonly provider: string;
  /** By track and channel. */
  readonly answers: Record<string, Answers>;
}

/** What the provider has answered in this attempt at a job, and in those before. */
export class Checkpoint {
  private readonly saved: Saved;

  constructor(
    { settings, checkpoint }: Pick<Job, 'settings' | 'checkpoint'>,
    private readonly onCheckpoint?: JobListeners['onCheckpoint'],
  ) {
    const provider = settings['transcription.provider'];
    const given = checkpoint as Partial<Saved> | null | undefined;
    this.saved = { provider, answers: { ...(given?.provider === provider && given.answers) } };
  }

  answersOf(track: number, channel: number): Answers {
    const key = `${track}:${channel}`;
    this.saved.answers[key] ??= {};
    return this.saved.answers[key];
  }

  readonly save = () => this.onCheckpoint?.(this.saved);
}
