import { audioFile } from '../../session/layout.ts';
import { isOurs, machineId } from '../../session/store/machine.ts';
import type { Session } from '../../session/store/session.ts';
import type { Take } from '../../session/types.ts';
import { inTurn } from '../../support/coalesce.ts';
import { messageOf } from '../../support/errors.ts';
import type { Entry, Transcribed } from '../../transcription/queue/entry.ts';
import { cedeWords } from '../../transcription/queue/overlap.ts';
import { Queue } from '../../transcription/queue/queue.ts';
import type { JobListeners, Speech } from '../../transcription/speech.ts';
import type { Core } from '../core.ts';
import { type Deliveries, due, unsent } from './deliveries.ts';
import { isOfMeeting } from './purpose.ts';

interface Parts {
  readonly speech: Speech;
  readonly deliveries: Deliveries;
  sessionBefore(session: Session): Promise<Session | undefined>;
  onText(session: Session): void;
}

/** Text is late when the focus has had time to move: soon after a wait for the provider, or at last anyway. */
const LATE_AFTER_WAIT_MS = 3000;
const LATE_MS = 60_000;
/** A longer take is a recording, which a clean-up would only shorten. */
const LONGEST_FILTERED_SECONDS = 300;

/** Takes each result of the queue into its session, tells of it, and hands it to the outputs. */
export class Transcripts {
  readonly queue: Queue;
  private readonly turn = inTurn();
  private storing = 0;

  constructor(
    private readonly core: Core,
    private readonly parts: Parts,
  ) {
    this.queue = new Queue({
      speech: parts.speech,
      settings: core.settings,
      sessionBefore: parts.sessionBefore,
      listenersFor: (entry) => this.listenersFor(entry),
      onTranscribed: (entry, result) => this.store(entry, result),
      onFailed: (entry, message) => this.fail(entry, message),
      onChange: core.changed,
    });
  }

  /** Finished takes whose text is not on disk yet. */
  get waiting(): number {
    return this.queue.waiting + this.storing;
  }

  /** Queues a finished take, unless it is queued. */
  request(session: Session, number: number, changes: Pick<Take, 'silent'> = {}): Entry {
    const queued = this.queue.find(session, number);
    if (queued) return queued;
    void session.updateTake(number, { status: 'queued', error: undefined, machine: machineId(), ...changes });
    const entry = this.queue.add(session, number);
    entry.finish();
    return entry;
  }

  /** Takes up a session's work from an earlier run. Its text is old by now. */
  resume(session: Session): void {
    for (const row of session.data.recordings.filter((take) => isOurs(take, session.data))) {
      void this.parts.deliveries.send(session, row.take, unsent(row), { late: true });
      if (row.status === 'queued') this.requeue(session, row.take);
    }
  }

  /** Queues a take whose text, when it comes, is too old to be typed. */
  requeue(session: Session, number: number): void {
    this.request(session, number).finishedAtMs = 0;
  }

  /** Resolves when each result so far has been stored and told of. */
  async stored(): Promise<void> {
    await this.turn(async () => {});
  }

  private listenersFor({ session, take }: Entry): JobListeners {
    const names = { session: session.data.session_id, take };
    return {
      onPartial: (text) => this.core.emit('partial', { ...names, text }),
      onProgress: (done, all) =>
        all && this.core.emit('progress', { ...names, fraction: Math.min(1, done / all) }),
    };
  }

  private store(entry: Entry, { transcript, undelivered, again, inner }: Transcribed): void {
    const { session, take } = entry;
    const { deliveries } = this.parts;
    if (entry.isOvertaken) {
      if (session.take(take)?.status === 'queued')
        void session.updateTake(take, { status: 'done', silent: undefined });
      return void entry.awaited.settle('It was edited or removed first.');
    }
    const waitedMs = Date.now() - (entry.finishedAtMs ?? 0);
    const late = waitedMs > (entry.delayed ? LATE_AFTER_WAIT_MS : LATE_MS);
    const { silent } = session.take(take) ?? {};
    // A second text replaces the first on the clipboard, and is appended nowhere.
    const outputs = deliveries
      .enabled()
      .filter((name) => transcript.text && !silent && (!again || name === 'clipboard'));
    const output_text = again || undelivered === transcript.new_text ? undefined : undelivered;
    const written = Promise.all([
      session.setTranscript(take, transcript, { output_text, ...due(session.take(take), outputs) }),
      cedeWords(session, inner),
    ]);
    const audio = audioFile(session.dir, session.take(take) as Take);
    this.after(written, () => {
      const texts = { text: transcript.text, new_text: undelivered, unclear: transcript.unclear };
      this.core.emit('transcript', { session: session.data.session_id, take, audio, ...texts, silent });
      const after = again || silent ? Promise.resolve() : this.filter(session, take, undelivered);
      void after.then(() =>
        entry.awaited.settle({ ...texts, filtered_text: session.take(take)?.filtered_text }),
      );
      void deliveries.send(session, take, outputs, { late, newText: undelivered, after });
      this.parts.onText(session);
    });
  }

  /** Never rejects: the raw text then goes out. */
  private async filter(session: Session, number: number, text: string): Promise<void> {
    const settings = this.core.settings();
    const take = session.take(number);
    if (!settings['transcription.filter_command'] || !take || !text.trim()) return;
    const isLong = take.kind !== 'dictation' && take.duration_seconds > LONGEST_FILTERED_SECONDS;
    if (isLong || isOfMeeting(take, session.data.recordings)) return;
    try {
      const filtered_text = await (await import('../../output/filter.ts')).filtered(text, settings);
      if (session.take(number)?.text === take.text)
        void session.updateTake(number, { filtered_text }).catch(() => {});
    } catch (error) {
      const message = `Take ${number} went out unfiltered: ${messageOf(error)}. Check transcription.filter_command.`;
      const deliveries = {
        ...session.take(number)?.deliveries,
        filter: { state: 'failed', reason: message } as const,
      };
      void session.updateTake(number, { deliveries }).catch(() => {});
      this.core.notices.say('warning', message);
    }
  }

  private fail({ session, take, awaited }: Entry, error: string): void {
    // A take that had text keeps it.
    const status = session.take(take)?.text === undefined ? 'failed' : 'done';
    const written = session.updateTake(take, { status, error, silent: undefined });
    this.after(written, () => {
      this.core.emit('transcript_failed', { session: session.data.session_id, take, error });
      awaited.settle(error);
    });
  }

  /** Whoever hears of a result may look for its files. A full disk delays no text, though. */
  private after(written: Promise<unknown>, tell: () => void): void {
    this.storing++;
    void this.turn(async () => {
      await written.catch(() => {});
      this.storing--;
      tell();
      this.core.changed();
    });
  }
}
