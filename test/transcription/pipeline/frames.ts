import { type Frame, framesIn } from '../../../src/transcription/pipeline/detection/frames.ts';

/** Seconds of speech and of silence by turns. */
export function framesOf(...lengths: number[]): Frame[] {
  return lengths
    .flatMap((seconds, turn) => Array<boolean>(framesIn(seconds)).fill(turn % 2 === 0))
    .map((speech, index) => ({
      index,
      speech,
      probability: Number(speech),
      samples: Float32Array.of(speech ? 0.5 : 0),
    }));
}
