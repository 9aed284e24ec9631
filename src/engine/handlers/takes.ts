import { setTimeout as sleep } from 'node:timers/promises';
import { idOf } from '../../session/layout.ts';
import { deleteTake, keepText, restoreTake, restoreText } from '../../session/store/deletion.ts';
import { withEditedText } from '../../session/store/edit.ts';
import { isOurs } from '../../session/store/machine.ts';
import type { Session } from '../../session/store/session.ts';
import type { Take } from '../../session/types.ts';
import { inTurn } from '../../support/coalesce.ts';
import { EarshotError } from '../../support/errors.ts';
import { reclaimWords } from '../../transcription/queue/overlap.ts';
import type { Parts } from '../parts.ts';
import { workedSessions } from '../sessions/bookmarks.ts';
import type { Handlers } from '../socket/request.ts';
import { due } from '../text/deliveries.ts';

type Names = 'retranscribe' | 'redeliver' | 'outcomes' | 'edit' | 'delete' | 'undo' | 'retry';

const OUTCOME_PATIENCE_MS = 6000;

/** What can be done to a finished take of the live session. */
export function takeHandlers({
  core,
  bus,
  sessions,
  texts,
  deliveries,
  notes,
  backup,
}: Parts): Handlers<Names> {
  const turn = inTurn();
  /** Each gives the number of its take. */
  let undos: (() => Promise<number>)[] = [];
  bus.listen((event) => {
    if (event.type === 'session_changed') undos = [];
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
    const failed = session.data.recordings.filter(
      (row) => row.status === 'failed' && isOurs(row, session.data),
    );
    for (const { take } of failed) texts.requeue(session, take);
    return failed.length;
  };

  return {
    retranscribe: ({ take: number, force }) =>
      turn(async () => {
        const session = sessions.live;
        await session.refresh().catch(() => {});
        const take = finished(number);
        if (take.audio_removed)
          throw new EarshotError(
            `Take ${number} has no audio any more: sessions.keep_audio_days removed it.`,
          );
        if (!force && (await session.transcript(number))?.edited)
          throw new EarshotError(
            `You have corrected take ${number}, and this would replace that. Ask again with force.`,
          );
        await keepText(session, take).catch(() => {});
        texts.request(session, number);
        if (take.text === undefined) return;
        undos.push(async () => {
          unqueue(number);
          if (!(await restoreText(session, finished(number))))
            throw new EarshotError(`Take ${number} has been corrected since.`);
          notes.textChanged(session);
          return number;
        });
      }),
    async redeliver({ take: number, outputs }) {
      const take = finished(number);
      if (!take.text) throw new EarshotError(`Take ${number} has no text to send.`);
      const on = deliveries.enabled();
      const missed = on.filter((name) => take.deliveries?.[name]?.state !== 'sent');
      const chosen = outputs ?? (missed.length > 0 ? missed : on);
      if (chosen.length === 0) throw new EarshotError('No output is on. Turn one on in the settings first.');
      void sessions.live.updateTake(number, due(take, chosen));
      await deliveries.send(sessions.live, number, chosen, {
        late: false,
        asked: true,
        newText: (take.kind === 'dictation' && take.output_text) || take.new_text || take.text,
      });
    },
    async outcomes({ takes }) {
      await Promise.race([deliveries.idle(), sleep(OUTCOME_PATIENCE_MS)]);
      const records = takes.flatMap((number) => Object.entries(sessions.live.take(number)?.deliveries ?? {}));
      const problems = records.flatMap(([output, { state, reason }]) => {
        if (state === 'failed')
          return output === 'filter' ? String(reason) : `The ${output} output failed. ${reason}`;
        return state === 'due' || state === 'sending' ? `The ${output} output has not finished yet.` : [];
      });
      return { problems: [...new Set(problems)] };
    },
    async edit({ take, text, base }) {
      const session = sessions.live;
      unqueue(finished(take).take);
      const transcript = withEditedText(await session.transcript(take), text);
      const now = finished(take);
      if (base !== undefined && now.edited && now.text && ![base, transcript.text].includes(now.text))
        session.writer.texts.keepAside(idOf(now), now.text);
      await session.setTranscript(take, transcript);
      await notes.wordsRemoved(session);
    },
    delete: ({ take: number }) =>
      turn(async () => {
        const session = sessions.live;
        await session.refresh().catch(() => {});
        const take = finished(number);
        unqueue(number);
        await deleteTake(session, take);
        const reclaimed = await reclaimWords(session, take);
        undos.push(async () => {
          const restored = await restoreTake(session, take);
          for (const [other, transcript] of reclaimed)
            if (session.take(other)?.text === transcript.text) await session.setTranscript(other, transcript);
          if (take.status === 'queued') texts.requeue(session, restored.take);
          await notes.wordsRemoved(session);
          return restored.take;
        });
        await notes.wordsRemoved(session);
      }),
    undo: () =>
      turn(async () => {
        const undo = undos.pop();
        if (!undo) throw new EarshotError('There is no deleted take, or earlier text, to bring back.');
        return { take: await undo() };
      }),
    async retry() {
      let requeued = 0;
      for await (const { dir, data } of workedSessions(core.settings())) {
        const wanted = dir !== sessions.live.dir && data.recordings.some(({ status }) => status === 'failed');
        if (wanted) requeued += requeueFailed(await sessions.open(dir));
      }
      requeued += requeueFailed(sessions.live);
      texts.queue.restart({ interrupt: false });
      backup.restart();
      return { requeued };
    },
  };
}
