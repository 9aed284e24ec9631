import { withEditedText } from '../../session/store/edit.ts';
import type { Session } from '../../session/store/session.ts';
import { restoreTake, trashTake } from '../../session/store/deletion.ts';
import type { Take } from '../../session/types.ts';
import { inTurn } from '../../support/coalesce.ts';
import { EarshotError } from '../../support/errors.ts';
import type { Parts } from '../parts.ts';
import { workedSessions } from '../sessions/bookmarks.ts';
import type { Handlers } from '../socket/request.ts';
import { due } from '../text/deliveries.ts';

type Names = 'retranscribe' | 'redeliver' | 'edit' | 'delete' | 'undo' | 'retry';

/** What can be done to a finished take of the live session. */
export function takeHandlers({ core, bus, sessions, texts, deliveries, notes }: Parts): Handlers<Names> {
  const turn = inTurn();
  let deleted: Take[] = [];
  bus.listen((event) => {
    if (event.type === 'session_changed') deleted = [];
  });

  const finished = (number: number): Take => {
    const take = sessions.live.take(number);
    if (!take) throw new EarshotError(`This session has no take ${number}.`, 'usage');
    if (take.status === 'recording')
      throw new EarshotError(`Take ${number} is still being recorded. Stop it first.`);
    return take;
  };
  const unqueue = (take: number) =>
    texts.queue.remove((entry) => entry === texts.queue.find(sessions.live, take));
  const requeueFailed = (session: Session) => {
    const failed = session.data.recordings.filter(({ status }) => status === 'failed');
    for (const { take } of failed) texts.requeue(session, take);
    return failed.length;
  };

  return {
    retranscribe: ({ take }) => void texts.request(sessions.live, finished(take).take),
    async redeliver({ take: number, outputs }) {
      const take = finished(number);
      if (!take.text) throw new EarshotError(`Take ${number} has no text to send.`);
      const on = deliveries.enabled();
      const missed = on.filter((name) => take.deliveries?.[name]?.state !== 'sent');
      const chosen = outputs ?? (missed.length > 0 ? missed : on);
      if (chosen.length === 0) throw new EarshotError('No output is on. Turn one on in the settings first.');
      void sessions.live.updateTake(number, due(take, chosen));
      await deliveries.send(sessions.live, number, chosen, { late: false, newText: take.new_text || take.text });
    },
    async edit({ take, text }) {
      const session = sessions.live;
      unqueue(finished(take).take);
      await session.setTranscript(take, withEditedText(await session.transcript(take), text));
      notes.textChanged(session);
    },
    delete: ({ take: number }) =>
      turn(async () => {
        const take = finished(number);
        unqueue(number);
        await trashTake(sessions.live, take);
        deleted.push(take);
        notes.textChanged(sessions.live);
      }),
    undo: () =>
      turn(async () => {
        const take = deleted.pop();
        if (!take) throw new EarshotError('There is no deleted take to bring back.');
        await restoreTake(sessions.live, take);
        if (take.status === 'queued') texts.requeue(sessions.live, take.take);
        notes.textChanged(sessions.live);
        return { take: take.take };
      }),
    async retry() {
      let requeued = 0;
      for await (const { dir, data } of workedSessions(core.settings())) {
        const wanted = dir !== sessions.live.dir && data.recordings.some(({ status }) => status === 'failed');
        if (wanted) requeued += requeueFailed(await sessions.open(dir));
      }
      requeued += requeueFailed(sessions.live);
      texts.queue.restart({ interrupt: false });
      return { requeued };
    },
  };
}
