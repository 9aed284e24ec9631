import type { Settings } from '../config/schema.ts';
import { audioFile } from '../session/layout.ts';
import { type LibrarySession, openLibrary } from '../session/library/library.ts';
import { Session } from '../session/store/session.ts';
import type { Take, Transcript } from '../session/types.ts';
import { messageOf } from '../support/errors.ts';
import { count } from '../support/text.ts';
import { ProviderError } from '../transcription/providers/provider.ts';
import type { Speech } from '../transcription/speech.ts';
import type { ImportReport, Progress } from './report.ts';

interface Waiting {
  readonly session: LibrarySession;
  readonly take: Take;
}

/** Transcribes the imported takes that have no text: those of the sessions in `wanted`, or else all. */
export async function transcribeImports(
  wanted: ReadonlySet<string> | undefined,
  settings: Settings,
  { signal, onProgress }: Progress,
  report: ImportReport,
): Promise<void> {
  const waiting = (await openLibrary(settings)).sessions
    .filter(({ id }) => wanted?.has(id) ?? true)
    .flatMap((session) => session.takes.map((take) => ({ session, take })))
    .filter(({ take }) => needsText(take))
    .reverse();
  if (waiting.length === 0) return;

  const { createSpeech } = await import('../transcription/speech-worker.ts');
  const speech = createSpeech(() => {});
  const total = waiting.reduce((sum, { take }) => sum + take.duration_seconds, 0);
  let done = 0;
  try {
    await speech.prepare(settings, signal, ({ step, fraction }) =>
      onProgress(`The model: ${step}`, fraction),
    );
    for (const one of waiting) {
      const show = (seconds: number) =>
        onProgress(`Transcribing ${one.session.title ?? ''}`, (done + seconds) / total);
      show(0);
      try {
        const now = await stillWaiting(one, settings);
        const transcript = now && (await transcribe(speech, now, settings, signal, show));
        const session = transcript && (await reopen(one, settings));
        if (session) {
          await session.setTranscript(one.take.take, transcript);
          report.transcribed++;
        }
      } catch (error) {
        // Any other failure would meet the remaining takes too.
        if (signal.aborted || !(error instanceof ProviderError) || !['take', 'crash'].includes(error.kind))
          throw error;
        await (await reopen(one, settings))?.updateTake(one.take.take, {
          status: 'failed',
          error: error.message,
        });
        report.problems.push(`Cannot transcribe ${one.session.dir}. ${error.message}`);
      }
      done += one.take.duration_seconds;
    }
  } catch (error) {
    signal.throwIfAborted();
    const left = count(waiting.length - report.transcribed, 'recording');
    report.problems.push(
      `${messageOf(error)} The audio is safe. Run \`earshot import\` again to transcribe ${left}.`,
    );
  } finally {
    await speech.close();
  }
}

function transcribe(
  speech: Speech,
  { session, take }: Waiting,
  settings: Settings,
  signal: AbortSignal,
  onProgress: (seconds: number) => void,
): Promise<Transcript> {
  signal.throwIfAborted();
  const speakers =
    settings['meeting.label_channels'] && take.channels === 2 ? settings['meeting.names'] : undefined;
  const file = audioFile(session.dir, take);
  const job = speech.transcribe({ file, growing: false, settings, earlier: [], speakers }, { onProgress });
  const abort = () => job.abort();
  signal.addEventListener('abort', abort);
  return job.result.finally(() => signal.removeEventListener('abort', abort));
}

const needsText = ({ kind, status }: Take) => kind === 'import' && ['recorded', 'failed'].includes(status);

/** A long import gives the user time to rename or delete a session, or to give its take a text. */
async function stillWaiting({ session, take }: Waiting, settings: Settings): Promise<Waiting | undefined> {
  const same = (await openLibrary(settings)).sessions.filter(({ id }) => id === session.id);
  const now = same.find(({ dir }) => dir === session.dir) ?? same[0];
  const row = now?.takes.find((one) => one.take === take.take);
  return now && row && needsText(row) ? { session: now, take: row } : undefined;
}

async function reopen(waiting: Waiting, settings: Settings): Promise<Session | undefined> {
  const now = await stillWaiting(waiting, settings);
  return now && Session.open(now.session.dir);
}
