import { timedSegments } from '../../session/export/timing.ts';
import { audioFile } from '../../session/layout.ts';
import { transcriptOf } from '../../session/store/transcript-file.ts';
import type { Segment, Take } from '../../session/types.ts';
import type { App } from '../state/app.ts';
import { browserOf, clamp, isPlaying, playbackSeconds, selectedTake } from '../state/selectors.ts';
import { selectTake } from './takes.ts';

export async function playOrPause(app: App, take: Take): Promise<void> {
  if (isPlaying(app.state, browserOf(app.state), take)) await app.request('toggle_playback');
  else await playFrom(app, take, 0);
}

export async function playFrom(app: App, take: Take, offset: number): Promise<void> {
  const { dir } = browserOf(app.state);
  if (take.audio_removed)
    throw new Error(`Take ${take.take} has no audio any more: sessions.keep_audio_days removed it.`);
  const file = audioFile(dir, take);
  const transcript = await transcriptOf(dir, take).catch(() => undefined);
  const segments = transcript ? timedSegments(transcript, take.duration_seconds) : [];
  app.set({ playing: { file, segments, spoken: spokenAt(segments, offset) } });
  await app.request('play', { file, offset });
}

export async function seek(app: App, seconds: number): Promise<void> {
  const { playback } = app.state.status;
  if (!playback?.file) return;
  const browser = browserOf(app.state);
  const length = browser.takes.find((take) => isPlaying(app.state, browser, take))?.duration_seconds;
  const offset = clamp(playbackSeconds(app.state) + seconds, 0, (length || Infinity) - 0.5);
  // A key that repeats must count from here, not from the last status.
  const status = { ...app.state.status, playback: { ...playback, seconds: offset } };
  app.set({ status, statusAt: performance.now() });
  await app.request('play', { file: playback.file, offset });
  if (playback.paused) await app.request('toggle_playback');
}

export async function playNeighbour(app: App, step: number): Promise<void> {
  selectTake(app, step);
  const take = selectedTake(app.state);
  if (take && take.status !== 'recording') await playFrom(app, take, 0);
}

export async function stopPlayback(app: App): Promise<void> {
  if (app.state.status.playback) await app.request('stop_playback');
}

/** While something plays, moves the highlight and the play head. No timer runs at other times. */
export function followPlayback(app: App): void {
  let timer: NodeJS.Timeout | undefined;
  const advance = () => {
    const { playing, status } = app.state;
    app.host.tick();
    if (!playing || playing.file !== status.playback?.file) return;
    const spoken = spokenAt(playing.segments, playbackSeconds(app.state));
    if (spoken !== playing.spoken) app.set({ playing: { ...playing, spoken } });
  };
  app.subscribe(() => {
    if (app.state.status.playback) timer ??= setInterval(advance, 100).unref();
    else {
      clearInterval(timer);
      timer = undefined;
    }
  });
}

function spokenAt(segments: readonly Segment[], seconds: number): number {
  return Math.max(
    0,
    segments.findLastIndex(({ start }) => start <= seconds),
  );
}
