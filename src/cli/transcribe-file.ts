import { setTimeout as sleep } from 'node:timers/promises';
import { countTracks, openAudio } from '../audio/file.ts';
import type { Settings } from '../config/schema.ts';
import type { Transcript } from '../session/types.ts';
import { EarshotError } from '../support/errors.ts';
import { isInstalled } from '../transcription/models/catalogue.ts';
import { ProviderError } from '../transcription/providers/provider.ts';
import type { Speech } from '../transcription/speech.ts';
import type { ProgressBar } from './progress.ts';

interface Options {
  readonly settings: Settings;
  readonly speakers: boolean;
  readonly track: number | undefined;
  readonly bar: ProgressBar;
  readonly label: string;
}

/** In a row, with no piece done between them. */
const MOST_TRIES = 3;
const LONGEST_WAIT_SECONDS = 60;

/** Fetches the model if need be, and goes on from the last piece after a fault that may pass. */
export async function transcribeFile(speech: Speech, path: string, options: Options): Promise<Transcript> {
  const { settings, track, bar, label } = options;
  const speakers = options.speakers ? await speakersOf(path, track, settings['meeting.names']) : undefined;
  const model = settings['transcription.model'];
  if (settings['transcription.provider'] === 'embedded' && !isInstalled(model)) {
    // A mistyped path must not cost a download.
    await channelsOf(path);
    await speech.prepare(settings, new AbortController().signal, ({ step, fraction }) =>
      bar.update(`${step} ${model}`, fraction),
    );
  }
  bar.update(label, 0);
  let checkpoint: unknown;
  let tries = 0;
  const listeners = {
    onProgress: (done: number, total?: number) => bar.update(label, total ? done / total : 0),
    onCheckpoint(latest: unknown) {
      if (JSON.stringify(latest) !== JSON.stringify(checkpoint)) tries = 0;
      checkpoint = latest;
    },
  };
  for (;;) {
    try {
      const job = { file: path, growing: false, settings, earlier: [], speakers, track, checkpoint };
      return await speech.transcribe(job, listeners).result;
    } catch (error) {
      const seconds = waitAfter(error, checkpoint !== undefined);
      if (seconds > LONGEST_WAIT_SECONDS || ++tries >= MOST_TRIES) throw error;
      await sleep(seconds * 1000);
    }
  }
}

/** A service that has never answered, and names no time to come back, is not waited for. */
function waitAfter(error: unknown, answeredBefore: boolean): number {
  const never = Number.POSITIVE_INFINITY;
  if (!(error instanceof ProviderError)) return never;
  if (error.kind === 'offline') return error.retryAfterSeconds ?? (answeredBefore ? 1 : never);
  return error.kind === 'crash' ? 0 : never;
}

async function speakersOf(
  path: string,
  track: number | undefined,
  names: readonly string[],
): Promise<string[]> {
  const tracks = await countTracks(path);
  const length = await channelsOf(path, Math.min(tracks, track ?? 1));
  // Several tracks are told apart in any case.
  if (length === 1 && (track || tracks === 1)) {
    throw new EarshotError(
      `${path} has one channel, and --speakers needs one for each speaker. Leave it out.`,
    );
  }
  return Array.from({ length }, (_, channel) => names[channel] || `Channel ${channel + 1}`);
}

async function channelsOf(path: string, track = 1): Promise<number> {
  const { format, close } = await openAudio(path, 0, track);
  await close();
  return format.channels;
}
