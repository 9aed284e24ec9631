import { openAudio } from '../audio/file.ts';
import { play } from '../audio/playback.ts';
import { type Client, connectIfRunning } from '../engine/client.ts';
import { audioFile } from '../session/layout.ts';
import type { Target } from '../session/library/resolve.ts';
import type { Take } from '../session/types.ts';
import { EarshotError } from '../support/errors.ts';
import { formatDuration } from '../support/time.ts';
import { parseSeconds } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { interruptible } from './interrupt.ts';
import { targetOf } from './library.ts';

interface Stretch {
  readonly audio: string;
  readonly from_seconds: number;
  /** The whole file's length. Infinite when its container does not say. */
  readonly duration_seconds: number;
}

/** How far short of the end the engine's clock may be when a file has played out. */
const END_SLACK_SECONDS = 0.5;

export async function run(call: Call<{ from?: string }>): Promise<void> {
  const from = parseTime(call.options.from ?? '0');
  const stretches = skip(await stretchesOf(await targetOf(call)), from);
  // The engine knows its own playback from speech, so auto-record does not take it down.
  const engine = await connectIfRunning();
  const played: Stretch[] = [];
  let finished = true;
  await interruptible(async (signal) => {
    await engine?.request('subscribe', { topics: ['events'] });
    for (const stretch of stretches) {
      if (!call.json) warn(`Playing ${stretch.audio} from ${formatDuration(stretch.from_seconds)}`);
      finished = await (engine ? throughEngine(engine, stretch, signal) : directly(stretch, signal));
      played.push(stretch);
      if (!finished) break;
    }
  }).finally(() => engine?.close());
  print(call, { played, finished }, '');
}

/** A session plays with the audio that its takes share heard once. */
async function stretchesOf({ session, take, file }: Target): Promise<Stretch[]> {
  if (!session || take) {
    const audio = session ? audioFile(session.dir, take as Take) : file;
    const { seconds = Number.POSITIVE_INFINITY, close } = await openAudio(audio);
    await close();
    return [{ audio, from_seconds: 0, duration_seconds: seconds }];
  }
  const takes = session.takes.filter(({ status }) => status !== 'recording');
  return takes.map((one, index) => ({
    audio: audioFile(session.dir, one),
    from_seconds: sharedSeconds(takes[index - 1], one),
    duration_seconds: one.duration_seconds || Number.POSITIVE_INFINITY,
  }));
}

function sharedSeconds(earlier: Take | undefined, { timeline, samplerate }: Take): number {
  if (!earlier?.timeline || earlier.timeline.id !== timeline?.id) return 0;
  const apart = (timeline.start - earlier.timeline.start) / samplerate;
  return apart < 0 ? 0 : Math.max(0, earlier.duration_seconds - apart);
}

function skip(stretches: readonly Stretch[], seconds: number): Stretch[] {
  let left = seconds;
  const rest = stretches.flatMap((stretch) => {
    const length = Math.max(0, stretch.duration_seconds - stretch.from_seconds);
    const passed = Math.min(left, length);
    left -= passed;
    return passed < length ? [{ ...stretch, from_seconds: stretch.from_seconds + passed }] : [];
  });
  if (rest.length > 0) return rest;
  if (seconds === left)
    throw new EarshotError('There is no audio to play. `earshot list` shows the sessions.');
  throw new EarshotError(`--from is past the end, which is at ${formatDuration(seconds - left)}.`, 'usage');
}

/** This and the next tell whether the file played to its end. */
async function directly({ audio, from_seconds }: Stretch, signal: AbortSignal): Promise<boolean> {
  const file = await openAudio(audio, from_seconds);
  const { done, stop } = play(file);
  signal.addEventListener('abort', stop);
  if (signal.aborted) stop();
  await done.finally(() => {
    signal.removeEventListener('abort', stop);
    return file.close();
  });
  return !signal.aborted;
}

function throughEngine(engine: Client, stretch: Stretch, signal: AbortSignal): Promise<boolean> {
  const { audio: file, from_seconds: offset, duration_seconds: end } = stretch;
  const stop = () => void engine.request('stop_playback').catch(() => {});
  let unlisten = () => {};
  return new Promise<boolean>((resolve, reject) => {
    let started = false;
    unlisten = engine.onEvent((event) => {
      if (event.type !== 'playback') return;
      if (!started) started = event.file === file && event.state === 'started';
      else if (event.file !== file) resolve(false);
      else if (event.state === 'ended') {
        if (event.error) reject(new EarshotError(event.error));
        resolve(!signal.aborted && (!Number.isFinite(end) || event.seconds >= end - END_SLACK_SECONDS));
      }
    });
    engine.closed.then(() => resolve(false));
    engine.request('play', { file, offset }).then(() => {
      signal.addEventListener('abort', stop);
      if (signal.aborted) stop();
    }, reject);
  }).finally(() => {
    unlisten();
    signal.removeEventListener('abort', stop);
  });
}

/** Seconds, or a time as `search` prints it. */
function parseTime(text: string): number {
  const [, hours = 0, minutes, seconds] =
    /^(?:(\d{1,4}):)?(\d{1,4}):([0-5]\d(?:\.\d+)?)$/.exec(text.trim()) ?? [];
  return minutes
    ? Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds)
    : parseSeconds(text, '--from');
}
