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
  const sums = new Float64Array(step);
  let frames = 0;
  return (samples) => {
    const mono = new Float32Array(samples.length / channels);
    for (let from = 0, count = 0; from < mono.length; from += count) {
      count = Math.min(mono.length - from, step - (frames % step));
      sums.fill(0);
      for (const [channel, lane] of lanes.entries()) {
        let { product, own, others } = lane;
        for (let at = 0, index = from * channels + channel; at < count; at++, index += channels) {
          const sample = samples[index] as number;
          const sum = sums[at] as number;
          product += sample * sum;
          own += sample * sample;
          others += sum * sum;
          sums[at] = sum + lane.sign * sample;
        }
        Object.assign(lane, { product, own, others });
      }
      for (let at = 0; at < count; at++) mono[from + at] = (sums[at] as number) / channels;
      frames += count;
      if (frames % step !== 0) continue;
      for (const lane of lanes) {
        if (lane.sign * lane.product < -OPPOSED * Math.sqrt(lane.own * lane.others)) lane.sign *= -1;
        const scale = Number.isFinite(lane.own + lane.others) ? kept : 0;
        for (const name of ['product', 'own', 'others'] as const) lane[name] = lane[name] * scale || 0;
      }
    }
    return mono;
  };
}
