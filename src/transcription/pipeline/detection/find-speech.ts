import type { Span } from '../../../audio/format.ts';
import { createResampler } from '../input/resampler.ts';
import { FRAME_SECONDS, holdsSpeech, spanOf, speechRuns, VAD_LAG_SECONDS } from './frames.ts';
import { loadSilero } from './silero.ts';
import { Vad } from './vad.ts';

/** Where there is surely speech. It starts automatic takes, so no noise may pass. */
export async function findSpeech(mono: Float32Array, sampleRate: number): Promise<Span[]> {
  const frames = new Vad(await loadSilero()).push(createResampler(sampleRate)(mono, true), true);
  return speechRuns(frames)
    .filter((run) => holdsSpeech(run))
    .map((run) => ({
      start: Math.max(0, spanOf(run).start - VAD_LAG_SECONDS),
      end: Math.min(mono.length / sampleRate, ((run.at(-1)?.index ?? 0) + 1) * FRAME_SECONDS),
    }));
}
