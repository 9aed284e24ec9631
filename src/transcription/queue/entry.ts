import { basename } from 'node:path';
import type { Settings } from '../../config/schema.ts';
import { isConflictCopy } from '../../session/store/corrections.ts';
import { ownAudioFile } from '../../session/store/seal.ts';
import type { Session } from '../../session/store/session.ts';
import type { Take, Transcript } from '../../session/types.ts';
import { ProviderError } from '../providers/provider.ts';
import { type JobListeners, PRIORITY, type Priority, type RunningJob, type Speech } from '../speech.ts';
import { AwaitedText } from './awaited-text.ts';
import { type Holder, overlappingTakes, wordsOutside } from './overlap.ts';

export interface Transcribed {
  /** What the session keeps. */
  readonly transcript: Transcript;
  /** What no output has had. Less than the transcript's `new_text` when the session before held some. */
  readonly undelivered: string;
  /** The take had text before. */
  readonly again: boolean;
  /** Later takes that had their text first, and whose words this one holds too. */
  readonly inner: readonly Take[];
}

const AWAITED: readonly Take['kind'][] = ['dictation', 'grab', 'rewind'];

/** A longer grab must not hold up a dictation. */
const LONGEST_URGENT_SECONDS = 30;

/** One take in the queue, from its first frame to its text. */
export class Entry {
  /** Whether to transcribe it while it grows. */
  live = false;
  /** Attempts that failed on this take alone, by kind. */
  readonly failures = { crash: 0, offline: 0 };
  /** It had to wait for a provider. */
  delayed = false;
  /** By the clock, so that a sleep counts. Undefined while the take grows. */
  finishedAtMs: number | undefined;
  /** Its text, if recall has it. It then needs no provider. */
  known: Transcript | undefined;
  readonly priority: Priority;
  readonly awaited = new AwaitedText();
  private readonly textBefore: string | undefined;
  private frames = 0;
  private job: RunningJob | undefined;
  private growingJob = false;
  /** The audio after the take's end, which is in memory only. */
  private readonly following: Float32Array[] = [];
  private followingIsOpen = false;
  private interruptions = 0;
  private checkpoint: { provider: string; state: unknown } | undefined;

  constructor(
    readonly session: Session,
    readonly take: number,
    private readonly onChange: () => void,
  ) {
    const row = session.take(take);
    this.textBefore = row?.text;
    const isAwaited = row?.status === 'recording' && AWAITED.includes(row.kind);
    const isAgain = row?.text !== undefined || row?.silent;
    const urgency = (row?.preroll_seconds ?? 0) > LONGEST_URGENT_SECONDS ? PRIORITY.recall : PRIORITY.awaited;
    this.priority = isAwaited ? urgency : isAgain ? PRIORITY.background : PRIORITY.fresh;
  }

  /** The user, or another writer, has corrected or deleted the take meanwhile. That wins over this text. */
  get isOvertaken(): boolean {
    const row = this.session.take(this.take);
    return !row || Boolean(row.edited && row.text !== this.textBefore);
  }

  get canStart(): boolean {
    return this.finishedAtMs !== undefined || (this.live && this.frames > 0);
  }

  /** This many frames are in the file. */
  grow(frames: number): void {
    const wasEmpty = this.frames === 0;
    this.frames = frames;
    if (this.growingJob) this.job?.grow(frames);
    if (wasEmpty) this.onChange();
  }

  finish(frames = 0): void {
    this.frames = frames;
    this.finishedAtMs = Date.now();
    if (this.growingJob) this.job?.finish(frames);
    if (!this.followingIsOpen) this.job?.overrun(new Float32Array(), true);
    this.onChange();
  }

  /** Audio that follows the take's end. If there is any, the first call comes before `finish`. */
  overrun(samples: Float32Array, last: boolean): void {
    this.following.push(samples);
    this.followingIsOpen = !last;
    this.job?.overrun(samples, last);
  }

  /** Ends the attempt under way, which then gives undefined. */
  interrupt(): void {
    this.interruptions++;
    this.job?.abort();
  }

  /** One attempt. The take may also share audio with the session that was live before its own. */
  async run(
    speech: Speech,
    settings: Settings,
    listeners: JobListeners,
    sessionBefore: (session: Session) => Promise<Session | undefined>,
  ): Promise<Transcribed | undefined> {
    const { session, interruptions } = this;
    const take = session.take(this.take);
    if (!take) throw new ProviderError('It was deleted meanwhile.', 'take');
    const again = take.text !== undefined;
    // A take that is late, after a failure, yields to later ones whose words have gone out already.
    const own = await overlappingTakes(session, take, (other) =>
      again ? other.take < take.take : other.take !== take.take && !(this.live && other.take > take.take),
    );
    const before = own.length === 0 && !again ? await sessionBefore(session) : undefined;
    const foreign = before ? await overlappingTakes(before, take, () => true) : [];
    const file = await ownAudioFile(session, take);
    if (interruptions !== this.interruptions) return undefined;

    if (this.known) {
      const [undelivered, new_text] = [[...foreign, ...own], own].map((holders) =>
        wordsOutside(take, this.known as Transcript, holders),
      ) as [string, string];
      return this.besideOthers({ ...this.known, new_text }, undelivered, own, foreign);
    }
    const provider = settings['transcription.provider'];
    const checkpoint = this.checkpoint?.provider === provider ? this.checkpoint.state : undefined;
    const onCheckpoint = (state: unknown) => {
      this.checkpoint = { provider, state };
    };
    this.growingJob = this.finishedAtMs === undefined;
    const job = {
      file,
      growing: this.growingJob,
      settings,
      checkpoint,
      priority: this.priority,
    };
    const earlier = [...foreign, ...own].map(({ take: _, ...rest }) => rest);
    this.job = speech.transcribe(
      { ...job, earlier, afresh: again, speakers: take.speakers, kind: take.kind, overruns: true },
      { ...listeners, onCheckpoint },
    );
    if (this.growingJob) this.job.grow(this.frames);
    for (const samples of this.following) this.job.overrun(samples, false);
    if (!this.growingJob && !this.followingIsOpen) this.job.overrun(new Float32Array(), true);
    try {
      const result = await this.job.result;
      const now = await ownAudioFile(session, take);
      if (now !== file && isConflictCopy(basename(now))) {
        // The job may have opened the file that took its name.
        this.checkpoint = undefined;
        return undefined;
      }
      const transcript = own.length === 0 ? { ...result, new_text: result.text } : result;
      if (again) return { transcript, undelivered: '', again, inner: [] };
      return await this.besideOthers(transcript, result.new_text, own, foreign);
    } catch (error) {
      if (interruptions === this.interruptions) throw error;
      return undefined;
    } finally {
      this.job = undefined;
    }
  }

  /**
   * Takes that share its audio may have got their text meanwhile. In the session a word belongs to the take that
   * began first, and for the outputs to the one that was ready first.
   */
  private async besideOthers(
    transcript: Transcript,
    undelivered: string,
    own: readonly Holder[],
    foreign: readonly Holder[],
  ): Promise<Transcribed> {
    const row = this.session.take(this.take);
    const isNew = ({ take }: Take) => take !== this.take && !own.some((known) => known.take.take === take);
    const others = row ? await overlappingTakes(this.session, row, isNew) : [];
    if (!row || others.length === 0) return { transcript, undelivered, again: false, inner: [] };
    const owners = others.filter(({ take }) => take.take < this.take || take.edited);
    const new_text =
      owners.length > 0 ? wordsOutside(row, transcript, [...own, ...owners]) : transcript.new_text;
    // The recording around a dictation is not typed, so it cannot stand in for it.
    const sent = row.kind === 'dictation' ? others.filter(({ kind }) => kind === 'dictation') : others;
    return {
      transcript: { ...transcript, new_text },
      undelivered:
        sent.length > 0 ? wordsOutside(row, transcript, [...foreign, ...own, ...sent]) : undelivered,
      again: false,
      inner: others.filter((other) => !owners.includes(other)).map(({ take }) => take),
    };
  }
}
