import { countTracks } from '../../audio/file.ts';
import type { Transcript } from '../../session/types.ts';
import { EarshotError } from '../../support/errors.ts';
import { count } from '../../support/text.ts';
import { languagePrior } from '../language/choice.ts';
import { recentLanguages, rememberLanguages } from '../language/recent.ts';
import type { Provider } from '../providers/provider.ts';
import { type Job, type JobListeners, PRIORITY } from '../speech.ts';
import { userRules } from '../text/rules.ts';
import { Channel } from './channel.ts';
import { Arbiter } from './decoding/arbiter.ts';
import { Checkpoint } from './decoding/checkpoint.ts';
import { Scheduler } from './decoding/scheduler.ts';
import { loadSilero } from './detection/silero.ts';
import { type Growth, openFeed } from './input/feed.ts';
import { joinTracks } from './joining/tracks.ts';
import { TrackRun, type Turn } from './track-run.ts';

/** A model needs a little silence after the last word. */
const SPARE_SECONDS = 1;
const EMBEDDED = new Arbiter();

/**
 * Turns a job's audio into its transcript. It goes through `input/`, `detection/`, `windowing/`, `decoding/`
 * and `joining/`, in that order.
 */
export function transcribeJob(
  job: Job,
  provider: Provider,
  growth: Growth,
  signal: AbortSignal,
  listeners: JobListeners,
): Promise<Transcript> {
  // A service has a queue of its own.
  const arbiter = provider.live ? EMBEDDED : new Arbiter();
  const priority = job.priority ?? PRIORITY.fresh;
  const turn: Turn = (aborted, pass) => arbiter.turn(priority, aborted, pass);
  return arbiter.during(priority, () => transcribeTracks(job, provider, growth, signal, listeners, turn));
}

async function transcribeTracks(
  job: Job,
  provider: Provider,
  growth: Growth,
  outer: AbortSignal,
  listeners: JobListeners,
  turn: Turn,
): Promise<Transcript> {
  outer.throwIfAborted();
  const abort = new AbortController();
  outer.addEventListener('abort', () => abort.abort(outer.reason));
  const [silero, recent, tracks] = await Promise.all([loadSilero(), recentLanguages(), tracksOf(job)]);
  const prior = languagePrior(job.settings, recent, provider.languages);
  const checkpoint = new Checkpoint(job, provider.live ? undefined : listeners.onCheckpoint);
  const rules = await userRules(job.settings);
  const [windowSeconds, enoughSeconds] = [provider.maxPieceSeconds - SPARE_SECONDS, provider.enoughSeconds];
  const transcripts: Transcript[] = [];
  for (const [done, track] of tracks.entries()) {
    const feed = await openFeed(job, track, growth, abort.signal);
    try {
      const speakers =
        job.speakers?.length && (feed.format.channels > 1 || tracks.length === 1)
          ? job.speakers.slice(0, feed.format.channels)
          : [undefined];
      const channels = speakers.map(
        (speaker) => new Channel(job, speaker, { silero, rules, windowSeconds, enoughSeconds }),
      );
      const scheduler = new Scheduler({
        job,
        provider,
        prior,
        channels,
        answersOf: (channel) => checkpoint.answersOf(track, channel),
        onAnswer: checkpoint.save,
      });
      const run = new TrackRun(job, feed, growth, channels, scheduler, turn, abort.signal);
      const onProgress: JobListeners['onProgress'] = (seconds, all) =>
        listeners.onProgress?.(seconds + done * (all ?? 0), all && all * tracks.length);
      const fail = (error: unknown) => abort.abort(error);
      await Promise.all([run.read().catch(fail), run.decode({ ...listeners, onProgress }).catch(fail)]);
      abort.signal.throwIfAborted();
      transcripts.push(run.transcript());
      // A file may be anybody's.
      if (job.kind && job.kind !== 'import') void rememberLanguages(scheduler.languages);
    } finally {
      await feed.close();
    }
  }
  return tracks.length > 1 ? joinTracks(transcripts) : (transcripts[0] as Transcript);
}

/** Counted from 1. */
async function tracksOf({ file, audio, growing, track }: Job): Promise<number[]> {
  const length = growing || audio ? 1 : await countTracks(file);
  if (track === undefined) return Array.from({ length }, (_, at) => at + 1);
  if (track <= length) return [track];
  throw new EarshotError(
    `${file} has ${count(length, 'audio track')}, so there is no track ${track}. Choose another, or leave --track out.`,
  );
}
