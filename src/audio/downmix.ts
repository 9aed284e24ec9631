import type { AudioFormat } from './format.ts';

const STEP_SECONDS = 0.01;
/** How long the channels' likeness is remembered. */
const MEMORY_SECONDS = 1;
/** A channel is turned over when its correlation with the mix is beyond this, on the wrong side. */
const OPPOSED = 0.5;

/**
 * Gives a function that mixes a stream's channels into one. A channel that would cancel those before it, as
 * from a miswired cable, is turned over. The result does not depend on how the stream is cut into blocks.
 */
export function createDownmix({
  sampleRate,
  channels,
}: AudioFormat): (samples: Float32Array) => Float32Array {
  if (channels === 1) return (samples) => samples;
  const step = Math.ceil(STEP_SECONDS * sampleRate);
  const kept = 1 - STEP_SECONDS / MEMORY_SECONDS;
  // Each channel is compared with the sum of those before it.
  const lanes = Array.from({ length: channels }, () => ({ sign: 1, product: 0, own: 0, others: 0 }));
  let frames = 0;
  return (samples) => {
    const mono = new Float32Array(samples.length / channels);
    for (let frame = 0, index = 0; frame < mono.length; frame++) {
      let sum = 0;
      for (const lane of lanes) {
        const sample = samples[index++] as number;
        lane.product += sample * sum;
        lane.own += sample * sample;
        lane.others += sum * sum;
        sum += lane.sign * sample;
      }
      mono[frame] = sum / channels;
      if (++frames % step !== 0) continue;
      for (const lane of lanes) {
        if (lane.sign * lane.product < -OPPOSED * Math.sqrt(lane.own * lane.others)) lane.sign *= -1;
        const scale = Number.isFinite(lane.own + lane.others) ? kept : 0;
        for (const sums of ['product', 'own', 'others'] as const) lane[sums] = lane[sums] * scale || 0;
      }
    }
    return mono;
  };
}
