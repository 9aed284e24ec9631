import { idOf } from '../session/layout.ts';
import { keepText, restoreText } from '../session/store/deletion.ts';
import { Session } from '../session/store/session.ts';
import { syncSession } from '../session/sync/sync.ts';
import type { Take } from '../session/types.ts';
import { EarshotError, messageOf } from '../support/errors.ts';
import { count } from '../support/text.ts';
import { ProviderError } from '../transcription/providers/provider.ts';
import { Entry } from '../transcription/queue/entry.ts';
import { repeatableTakes } from '../transcription/queue/repeatable.ts';
import { createSpeech } from '../transcription/speech-worker.ts';
import { type Call, print, warn } from './command.ts';
import { targetOf } from './library.ts';
import { progressBar } from './progress.ts';
import { settingsFor } from './settings.ts';

/** It has a worker of its own, so a running engine's takes never wait for it. */
export async function run(call: Call<{ force?: boolean; undo?: boolean }>): Promise<void> {
  const target = await targetOf(call);
  if (!target.session)
    throw new EarshotError(
      `${target.file} is in no session. Use \`earshot transcribe\` for a file.`,
      'usage',
    );
  const settings = await settingsFor(call);
  const session = await Session.open(target.session.dir);
  const sync = (thorough: boolean) =>
    syncSession(session, settings['sessions.save_format'], { thorough }).catch((error) =>
      warn(messageOf(error)),
    );
  await sync(true);
  const isWanted = (take: number) => !target.take || idOf(session.take(take) as Take) === idOf(target.take);
  if (call.options.undo) {
    const restored: number[] = [];
    for (const row of session.data.recordings)
      if (isWanted(row.take) && (await restoreText(session, row))) restored.push(row.take);
    await sync(false);
    return print(
      call,
      { session: session.data.session_id, restored },
      `Brought back the earlier text of ${count(restored.length, 'take')}.`,
    );
  }
  const found = await repeatableTakes(session);
  const corrected = call.options.force ? [] : found.corrected.filter(isWanted);
  const takes = [...found.takes, ...found.corrected]
    .filter((take) => isWanted(take) && !corrected.includes(take))
    .sort((a, b) => a - b);
  const secondsOf = (some: readonly number[]) =>
    some.reduce((sum, take) => sum + (session.take(take)?.duration_seconds ?? 0), 0);
  const [speech, bar] = [createSpeech(() => {}), progressBar()];
  const [transcribed, failed]: [number[], number[]] = [[], []];
  try {
    if (takes.length > 0)
      await speech.prepare(settings, new AbortController().signal, ({ step, fraction }) =>
        bar.update(`${step} the model`, fraction),
      );
    for (const [at, take] of takes.entries()) {
      const [before, all] = [secondsOf(takes.slice(0, at)), secondsOf(takes)];
      const onProgress = (seconds: number) =>
        bar.update(`take ${take}, ${at + 1} of ${takes.length}`, (before + seconds) / all);
      onProgress(0);
      const entry = new Entry(session, take, () => {});
      entry.finish();
      try {
        const result = await entry.run(speech, settings, { onProgress }, async () => undefined);
        await session.refresh();
        if (!result || entry.isOvertaken) continue;
        await keepText(session, session.take(take) as Take);
        await session.setTranscript(take, result.transcript);
        transcribed.push(take);
      } catch (error) {
        // A fault of the provider would meet every other take too.
        if (!(error instanceof ProviderError) || ['setup', 'offline'].includes(error.kind)) throw error;
        bar.clear();
        warn(`Take ${take} keeps its text. ${messageOf(error)}`);
        failed.push(take);
        process.exitCode = 1;
      }
    }
  } finally {
    bar.clear();
    await speech.close();
    await sync(false);
  }
  const left =
    corrected.length > 0
      ? ` Left ${count(corrected.length, 'take')} that you corrected; --force replaces those too.`
      : '';
  print(
    call,
    { session: session.data.session_id, transcribed, corrected, failed },
    `Transcribed ${count(transcribed.length, 'take')} again.${left}`,
  );
}
