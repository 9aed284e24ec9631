import { setTimeout as sleep } from 'node:timers/promises';
import { silenceAdvice } from '../audio/silence.ts';
import { inputSpec, isDjiReceiver, listDevices } from '../audio/sources/sources.ts';
import { EarshotError } from '../support/errors.ts';
import { formatDuration } from '../support/time.ts';
import { parseSeconds } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { progressBar } from './progress.ts';
import { captureOnce } from './record/capture.ts';
import { prepareOutput } from './record/output.ts';
import { settingsFor } from './settings.ts';

interface Options {
  readonly output: string;
  readonly duration?: string;
  readonly force?: boolean;
}

export async function run(call: Call<Options>): Promise<void> {
  const { output: target, duration, force = false } = call.options;
  const seconds = duration === undefined ? Infinity : parseSeconds(duration, '--duration');
  if (seconds === 0)
    throw new EarshotError('--duration must be more than 0. Leave it out to record until Ctrl-C.', 'usage');
  if (target === '-' && call.json)
    throw new EarshotError('--json and --output - both need stdout. Choose one.', 'usage');
  const settings = await settingsFor(call);
  const output = await prepareOutput(target, force, settings['recording.bit_depth']);

  const spec = inputSpec(settings);
  if (spec.toLowerCase() === 'dji') await receiverPluggedIn();

  const stopping = new AbortController();
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => stopping.abort());
  const bar = progressBar();
  const { format, frames, peak, soundOn, failure } = await captureOnce({
    spec,
    channels: settings.input_channels,
    seconds,
    output,
    signal: stopping.signal,
    // The bar is the level, from -60 dB up.
    onProgress: (done, db) => bar.update(`level, at ${formatDuration(done)}. Ctrl-C stops.`, 1 + db / 60),
  }).finally(bar.clear);

  const duration_seconds = frames / format.sampleRate;
  const length = `${duration_seconds.toFixed(1)} s`;
  if (failure) throw new EarshotError(`${failure} The first ${length} are in ${output.name}.`);
  if (soundOn.length > 0) warn(silenceAdvice('The input', soundOn));
  else if (peak === 0)
    warn('The recording is silent. Check that the input is not muted; `earshot devices` lists others.');
  if (target === '-') return;
  const result = {
    audio: output.name,
    duration_seconds,
    sample_rate: format.sampleRate,
    channels: format.channels,
  };
  print(call, result, `Recorded ${length} to ${output.name}`);
}

async function receiverPluggedIn(): Promise<void> {
  for (let told = false; !(await listDevices()).devices.some(isDjiReceiver); told = true) {
    if (!told) warn('Waiting for the DJI receiver (Wireless Mic Rx). Plug it in and switch it on.');
    await sleep(1000);
  }
}
