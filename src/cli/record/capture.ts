import { type AudioFormat, toDb } from '../../audio/format.ts';
import { openSource } from '../../audio/sources/sources.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import type { Output, Sink } from './output.ts';

interface Plan {
  readonly spec: string;
  readonly channels: readonly string[];
  readonly seconds: number;
  readonly output: Output;
  readonly signal: AbortSignal;
  onProgress(seconds: number, peakDb: number): void;
}

interface Recorded {
  readonly format: AudioFormat;
  readonly frames: number;
  readonly peak: number;
  /** The channels that were left out and had sound, while those recorded were silent. */
  readonly soundOn: readonly number[];
  /** Why it ended early. What came before is kept. */
  readonly failure: string | undefined;
}

/** Some capture tools stall without a word when their device goes. */
const STALL_SECONDS = 10;

/** Records until the time is up, the signal fires or the input ends. Rejects when that gave no audio at all. */
export async function captureOnce({
  spec,
  channels,
  seconds,
  output,
  signal,
  onProgress,
}: Plan): Promise<Recorded> {
  let format: AudioFormat | undefined;
  let sink: Sink | undefined;
  let [received, frames, peak] = [0, 0, 0];
  let writing = Promise.resolve();
  let writeFailure: string | undefined;
  let stall: NodeJS.Timeout | undefined;
  let over = false;
  let soundOn: readonly number[] = [];
  const onSoundElsewhere = (others: readonly number[]) => {
    soundOn = others;
  };
  let end: (failure?: string) => void = () => {};
  const ended = new Promise<string | undefined>((resolve) => {
    end = (failure) => {
      over = true;
      resolve(failure);
    };
  });

  const write = async (samples: Float32Array, as: AudioFormat) => {
    try {
      sink ??= await output.open(as);
      await sink.append(samples);
      frames += samples.length / as.channels;
    } catch (error) {
      writeFailure = `Cannot write ${output.name}: ${reasonOf(error)}.`;
      end();
    }
  };
  const onAudio = (block: Float32Array, now: AudioFormat) => {
    if (over) return;
    stall?.refresh();
    format ??= now;
    if (now.sampleRate !== format.sampleRate || now.channels !== format.channels)
      return end('The input changed its format.');
    const wanted = Math.max(1, Math.round(seconds * now.sampleRate));
    const samples = block.subarray(0, Math.min(block.length, (wanted - received) * now.channels));
    const loudest = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 0);
    received += samples.length / now.channels;
    peak = Math.max(peak, loudest);
    writing = writing.then(() => (writeFailure ? undefined : write(samples, now)));
    onProgress(received / now.sampleRate, toDb(loudest));
    if (received === wanted) end();
  };
  // The end of a pipe is the natural end of its recording.
  const onEnd = (reason: string) =>
    end(spec === '-' && received > 0 ? undefined : `The input stopped: ${reason.replace(/\.$/, '')}.`);

  const source = await openSource(
    spec,
    { onAudio, onSoundElsewhere, onEnd, ready: () => writing },
    { channels },
  );
  if (!source.once)
    stall = setTimeout(end, STALL_SECONDS * 1000, `The input gave nothing for ${STALL_SECONDS} s.`);
  if (signal.aborted) end();
  signal.addEventListener('abort', () => end());
  const inputFailure = await ended;
  clearTimeout(stall);
  source.close();
  // An open pipe would keep the process alive.
  if (source.once) process.stdin.destroy();
  await writing;
  await sink?.close().catch((error) => {
    writeFailure ??= `Cannot finish ${output.name}: ${reasonOf(error)}.`;
  });
  const failure = writeFailure ?? inputFailure;
  if (!format || frames === 0)
    throw new EarshotError(`${failure ?? 'Stopped before any audio came.'} Nothing was recorded.`);
  return { format, frames, peak, soundOn, failure };
}
