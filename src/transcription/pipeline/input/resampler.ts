import { createRequire } from 'node:module';
import { reasonOf } from '../../../support/errors.ts';
import { ProviderError, SPEECH_RATE } from '../../providers/provider.ts';

/** The part of `sherpa-onnx-node` that we use. It comes without types. */
interface Sherpa {
  readonly LinearResampler: new (
    fromRate: number,
    toRate: number,
  ) => Record<'resample' | 'flush', (samples: Float32Array) => Float32Array>;
}

/** Brings a stream of one channel to the providers' rate. With `last` it gives all that it held back. */
export function createResampler(sampleRate: number): (mono: Float32Array, last: boolean) => Float32Array {
  if (sampleRate === SPEECH_RATE) return (mono) => mono;
  const resampler = new (sherpa().LinearResampler)(sampleRate, SPEECH_RATE);
  return (mono, last) => {
    // The library refuses an empty array.
    if (last) return resampler.flush(mono.length > 0 ? mono : new Float32Array(1));
    return mono.length > 0 ? resampler.resample(mono) : mono;
  };
}

function sherpa(): Sherpa {
  try {
    return createRequire(import.meta.url)('sherpa-onnx-node');
  } catch (error) {
    const why = reasonOf(error).split('\n')[0];
    throw new ProviderError(`Cannot load the resampler: ${why}. Install Earshot again.`, 'setup');
  }
}
