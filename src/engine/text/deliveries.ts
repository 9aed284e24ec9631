import { skipped } from '../../output/outcomes.ts';
import type { Delivery, OutputContext, OutputName } from '../../output/output.ts';
import { OUTPUTS } from '../../output/outputs.ts';
import { audioFile } from '../../session/layout.ts';
import type { Session } from '../../session/store/session.ts';
import type { DeliveryRecord, Take } from '../../session/types.ts';
import { inTurn } from '../../support/coalesce.ts';
import { messageOf } from '../../support/errors.ts';
import type { Core } from '../core.ts';
import { isOfMeeting, piecesOf, textOfPieces } from './purpose.ts';

export interface Sending extends Pick<Delivery, 'late'>, Partial<Pick<Delivery, 'newText'>> {
  /** The user asked for this delivery. */
  readonly asked?: boolean;
  /** It keeps its place in the order, and waits for this. */
  readonly after?: Promise<unknown>;
}

const MEETING = skipped("A meeting's text is typed only when you send it.");

const NAMES = Object.keys(OUTPUTS) as OutputName[];

/** Sends text to the outputs. Each keeps the spoken order, and a slow one holds up no other. */
export class Deliveries {
  private readonly lanes = new Map<OutputName, ReturnType<typeof inTurn>>();
  private readonly pending = new Set<Promise<void>>();

  constructor(
    private readonly core: Core,
    private readonly terminals: Omit<OutputContext, 'settings'>,
  ) {}

  enabled(): OutputName[] {
    return NAMES.filter((name) => OUTPUTS[name].enabled(this.core.settings()));
  }

  /** Sends a take to each of these outputs, whose records must say `due`, or `sending` after a crash. */
  send(session: Session, number: number, outputs: readonly string[], sending: Sending): Promise<unknown> {
    const work = NAMES.filter((name) => outputs.includes(name)).map((name) => {
      // Typing borrows the clipboard.
      const lane = name === 'typing' ? 'clipboard' : name;
      if (!this.lanes.has(lane)) this.lanes.set(lane, inTurn());
      const done = (this.lanes.get(lane) as ReturnType<typeof inTurn>)(() =>
        this.deliver(session, number, name, sending),
      );
      this.pending.add(done);
      return done.finally(() => this.pending.delete(done));
    });
    return Promise.all(work);
  }

  async idle(): Promise<void> {
    while (this.pending.size > 0) await Promise.all(this.pending);
  }

  private async deliver(
    session: Session,
    number: number,
    output: OutputName,
    sending: Sending,
  ): Promise<void> {
    await sending.after;
    const take = session.take(number);
    if (!take?.text || session.isDiscarded) return;
    const record = (outcome: DeliveryRecord) => {
      const deliveries = { ...session.take(number)?.deliveries, [output]: outcome };
      return session.updateTake(number, { deliveries }).catch(() => {});
    };
    const rows = session.data.recordings;
    const delivery = {
      take: number,
      audio: audioFile(session.dir, take),
      text: textOfPieces(piecesOf(take, rows), { filtered: true }),
      newText: take.filtered_text ?? sending.newText ?? take.output_text ?? take.new_text ?? '',
      spokenAt: spokenAt(take),
      late: sending.late,
      uncertain: take.deliveries?.[output]?.state === 'sending',
    };
    const isWithheld = output === 'typing' && !sending.asked && isOfMeeting(take, rows);
    if (!isWithheld) await record({ state: 'sending' });
    const outcome: DeliveryRecord = isWithheld
      ? MEETING
      : await OUTPUTS[output]
          .deliver(delivery, { ...this.terminals, settings: this.core.settings() })
          .catch((error) => ({ state: 'failed', reason: messageOf(error) }));
    await record(outcome);
    const names = { session: session.data.session_id, take: number };
    this.core.emit('delivered', { ...names, ...outcome, output, ok: outcome.state === 'sent' });
  }
}

/** The records that mark these outputs as due. */
export function due(take: Take | undefined, outputs: readonly OutputName[]): Pick<Take, 'deliveries'> {
  const records = Object.fromEntries(outputs.map((name) => [name, { state: 'due' } as const]));
  return outputs.length > 0 ? { deliveries: { ...take?.deliveries, ...records } } : {};
}

function spokenAt({ timestamp, preroll_seconds = 0, gaps = [] }: Take): Date {
  const lost = gaps.reduce((sum, gap) => sum + (gap.at_seconds <= preroll_seconds ? gap.lost_seconds : 0), 0);
  return new Date(Date.parse(timestamp) + (preroll_seconds + lost) * 1000);
}

/** The outputs whose delivery is due, or was cut off. */
export function unsent({ deliveries = {} }: Take): string[] {
  return Object.keys(deliveries).filter((name) => ['due', 'sending'].includes(deliveries[name]?.state ?? ''));
}
