import { places } from '../config/places.ts';
import { importVolumes } from '../ingest/import.ts';
import type { ImportedRecording, ImportReport } from '../ingest/report.ts';
import { shortId } from '../session/library/resolve.ts';
import { EarshotError, messageOf } from '../support/errors.ts';
import { count, formatBytes } from '../support/text.ts';
import { formatDuration } from '../support/time.ts';
import { parseChoice } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { interruptible } from './interrupt.ts';
import { askEngine, localTime } from './library.ts';
import { progressBar } from './progress.ts';
import { settingsFor } from './settings.ts';
import { table } from './table.ts';

interface Options {
  readonly variant: string;
  readonly transcribe?: boolean;
  readonly dryRun?: boolean;
  readonly eject?: boolean;
}

const MAX_PROBLEMS_SHOWN = 5;

export async function run(call: Call<Options>): Promise<void> {
  const variant = parseChoice(call.options.variant, ['original', 'edited', 'all'], '--variant');
  const settings = await settingsFor(call);
  const {
    transcribe = settings['transcription.auto_transcribe'],
    dryRun = false,
    eject = false,
  } = call.options;
  const announce = async (body: string, problem: boolean) => {
    if (dryRun || !settings.desktop_notifications) return;
    const { notify } = await import('../desktop/notify.ts');
    await notify({ title: problem ? 'Import not finished' : 'Import finished', body, problem });
  };
  const bar = progressBar();
  const onNote = (note: string) => {
    bar.clear();
    warn(note);
  };
  const request = {
    paths: call.args,
    variant,
    transcribe,
    dryRun,
    eject,
    settings,
    onNote,
    onProgress: bar.update,
  };
  const report = await interruptible((signal) =>
    importVolumes({ ...request, signal }).catch(async (error) => {
      if (signal.aborted)
        throw new EarshotError('Interrupted. Nothing is half-made: run it again to finish.');
      await announce(messageOf(error), true);
      throw error;
    }),
  ).finally(bar.clear);

  const { volumes, recordings, warnings, problems } = report;
  if (volumes.length + report.transcribed + report.linked + problems.length === 0) {
    throw new EarshotError(
      'No mounted volume holds DJI files. Plug in the transmitter and mount it, or name a folder: `earshot import PATH`.',
    );
  }
  if (settings['backup.auto'] && !dryRun) await askEngine('back_up');
  const summary = summaryOf(report);
  const mirror = report.copied > 0 && !dryRun ? `The raw copies are in ${places().raw}.` : '';
  print(call, report, [table(recordings.map(rowOf), [2]), summary, mirror].filter(Boolean).join('\n'));
  const hidden = problems.length - MAX_PROBLEMS_SHOWN;
  [...warnings, ...problems.slice(0, MAX_PROBLEMS_SHOWN)].forEach(warn);
  if (hidden > 0) warn(`And ${hidden} more, which --json lists.`);
  if (problems.length > 0) {
    warn(
      'earshot: The import is not finished. Mend the cause and run it again: it goes on where it stopped.',
    );
    process.exitCode = 1;
  }
  await announce([summary, problems[0]].filter(Boolean).join('\n'), problems.length > 0);
}

function rowOf({
  session,
  recorded_at,
  duration_seconds,
  title,
  pieces,
  paired,
}: ImportedRecording): string[] {
  const notes = [
    pieces.length > 1 && `${pieces.length} pieces joined`,
    paired.length > 0 && 'variants paired',
  ];
  const note = notes.filter(Boolean).join(', ');
  const name = note ? `${title} (${note})` : title;
  return [session ? shortId(session) : 'new', localTime(recorded_at), formatDuration(duration_seconds), name];
}

function summaryOf({
  dry_run,
  copied,
  copied_bytes,
  known,
  skipped,
  recordings,
  transcribed,
  linked,
}: ImportReport) {
  const [copy, add] = dry_run ? ['Would copy', 'Would add'] : ['Copied and verified', 'Added'];
  const sentences = [
    copied > 0 ? `${copy} ${count(copied, 'file')} (${formatBytes(copied_bytes)}).` : 'Nothing was copied.',
    known > 0 && `Had ${count(known, 'file')} already.`,
    skipped > 0 && `Left out ${count(skipped, 'file')} of the other variant.`,
    recordings.length > 0 && `${add} ${count(recordings.length, 'recording')} to the library.`,
    transcribed > 0 && `Transcribed ${count(transcribed, 'recording')}.`,
    linked > 0 && `Put ${count(linked, 'file')} in the browsing tree.`,
  ];
  return sentences.filter(Boolean).join(' ');
}
