import { createDownmix } from '../../../audio/downmix.ts';
import { type AudioFormat, pickChannels } from '../../../audio/format.ts';
import { LeakRemover } from '../../leak/remover.ts';
import { createResampler } from './resampler.ts';

/** Gives one stream a speaker, at the providers' rate. With `last` it gives all that it held back. */
export type Splitter = (interleaved: Float32Array, last: boolean) => Float32Array[];

const DC_CUTOFF_HZ = 10;

/** One speaker gets the mix of all channels. More get a channel each, and two are kept out of each other. */
export function createSplitter(format: AudioFormat, speakers: number): Splitter {
  const resamplers = Array.from({ length: speakers }, () => createResampler(format.sampleRate));
  const withoutDc = createDcBlocker(format);
  const downmix = createDownmix(format);
  const leak = speakers === 2 ? new LeakRemover() : undefined;
  return (interleaved, last) => {
    const samples = withoutDc(interleaved);
    const streams = resamplers.map((resample, speaker) =>
      resample(speakers === 1 ? downmix(samples) : pickChannels(samples, format.channels, [speaker]), last),
    );
    return leak?.push(streams, last) ?? streams;
  };
}

/** An offset would pass for a loud sound, and keep a quiet voice from being raised. */
function createDcBlocker({ sampleRate, channels }: AudioFormat): (interleaved: Float32Array) => Float32Array {
  const pace = Math.min(1, (2 * Math.PI * DC_CUTOFF_HZ) / sampleRate);
  const offsets = new Float64Array(channels).fill(Number.NaN);
  return (interleaved) => {
    const output = new Float32Array(interleaved.length);
    for (let channel = 0; channel < channels; channel++) {
      let offset = offsets[channel] as number;
      for (let at = channel; at < output.length; at += channels) {
        const sample = interleaved[at] as number;
        // One NaN in a float file would stay in every later filter for good.
        if (!Number.isFinite(sample)) continue;
        offset = Number.isNaN(offset) ? sample : offset + pace * (sample - offset);
        output[at] = sample - offset;
      }
      offsets[channel] = offset;
    }
    return output;
  };
}
