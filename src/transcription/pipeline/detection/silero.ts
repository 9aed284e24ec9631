import { readFile } from 'node:fs/promises';
import { reasonOf } from '../../../support/errors.ts';
import { assetPath } from '../../../support/tools.ts';
import { zeros } from '../../onnx/tensor.ts';
import { ProviderError, SPEECH_RATE } from '../../providers/provider.ts';
import { FRAME_SAMPLES } from './frames.ts';

/** The model hears this much of the frame before. */
export const CONTEXT_SAMPLES = 64;

/** The probability that the frame at the end of `samples` is speech. `state` is the stream's memory, and is updated. */
export type Silero = (samples: Float32Array, state: Float32Array) => number;

export const freshState = () => zeros(2, 1, 128).data;

let loading: Promise<Silero> | undefined;

/** Silero VAD v6, which all streams share. */
export function loadSilero(): Promise<Silero> {
  loading ??= load().catch((error) => {
    loading = undefined;
    const why = reasonOf(error).split('\n')[0];
    throw new ProviderError(`Cannot load the speech detector: ${why}. Install Earshot again.`, 'setup');
  });
  return loading;
}

async function load(): Promise<Silero> {
  const { Session } = await import('../../onnx/session.ts');
  const session = await Session.load(await readFile(assetPath('silero_vad_v6.onnx')), 1, { optimize: true });
  const sr = { shape: [], data: BigInt64Array.of(BigInt(SPEECH_RATE)) };
  const inputs = { input: zeros(1, CONTEXT_SAMPLES + FRAME_SAMPLES), state: zeros(2, 1, 128), sr };
  const outputs = { output: zeros(1, 1), stateN: zeros(2, 1, 128) };
  const run = session.bind(inputs, outputs);
  return (samples, state) => {
    inputs.input.data.set(samples);
    inputs.state.data.set(state);
    run();
    state.set(outputs.stateN.data);
    return outputs.output.data[0] as number;
  };
}
