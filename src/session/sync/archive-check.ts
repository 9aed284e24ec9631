import type { AudioStream } from '../../audio/wav/stream.ts';

/** One step of 24 bits, with room for rounding: what a float or 32-bit sample can lose in FLAC. */
const MAX_SAMPLE_ERROR = 1.5 / 2 ** 23;
const MAX_LENGTH_ERROR_SECONDS = 0.03;
/** In power. Below -55 dB a lossy coder may leave sound out; above, it keeps the level within 10 dB. */
const AUDIBLE = 10 ** -5.5;
const MAX_POWER_RATIO = 10;
const SLICES_A_SECOND = 50;

/** Every sample must come back. An error's message is a clause that names the difference. */
export async function checkLossless(original: AudioStream, copy: AudioStream): Promise<void> {
  const { sampleRate, channels } = original.format;
  if (copy.format.sampleRate !== sampleRate || copy.format.channels !== channels)
    throw new Error('the copy has another rate or other channels');
  const copied = copy.chunks[Symbol.asyncIterator]();
  let held: Float32Array = new Float32Array(0);
  let at = 0;
  for await (const chunk of original.chunks) {
    for (let index = 0; index < chunk.length; ) {
      if (at === held.length) {
        const next = await copied.next();
        if (next.done) throw new Error('the copy is too short');
        [held, at] = [next.value, 0];
      }
      const length = Math.min(chunk.length - index, held.length - at);
      if (!alike(chunk.subarray(index, index + length), held.subarray(at, at + length)))
        throw new Error('the copy does not decode to the same samples');
      index += length;
      at += length;
    }
  }
  if (at < held.length || !(await copied.next()).done) throw new Error('the copy is too long');
}

/** The length must agree, and so must the level of every second of every channel. */
export async function checkLossy(original: AudioStream, copy: AudioStream): Promise<void> {
  const { channels } = original.format;
  if (copy.format.channels !== channels) throw new Error('the copy has other channels');
  const before = await outline(original);
  const after = await outline(copy);
  if (Math.abs(before.seconds - after.seconds) > MAX_LENGTH_ERROR_SECONDS)
    throw new Error(`the copy lasts ${after.seconds.toFixed(2)} s, not ${before.seconds.toFixed(2)} s`);
  // A sound on the edge of a second smears into the next, so neighbours count too.
  const around = (powers: readonly number[], index: number) =>
    Math.max(...[-channels, 0, channels].map((step) => powers[index + step] ?? 0));
  const unmatched = (from: readonly number[], to: readonly number[]) =>
    from.findIndex((power, index) => power > AUDIBLE && power > around(to, index) * MAX_POWER_RATIO);
  const wrong = Math.max(unmatched(before.powers, after.powers), unmatched(after.powers, before.powers));
  if (wrong >= 0) throw new Error(`the copy sounds different at ${Math.floor(wrong / channels)} s`);
}

function alike(one: Float32Array, other: Float32Array): boolean {
  for (let index = 0; index < one.length; index++) {
    if (!(Math.abs((one[index] as number) - (other[index] as number)) <= MAX_SAMPLE_ERROR)) return false;
  }
  return true;
}

/** Power by second and channel. Each short slice loses its mean, since Opus removes offset and rumble. */
async function outline({ format: { sampleRate, channels }, chunks }: AudioStream) {
  const sliceFrames = Math.ceil(sampleRate / SLICES_A_SECOND);
  const sums = new Float64Array(channels);
  const squares = new Float64Array(channels);
  const powers: number[] = [];
  let frames = 0;
  for await (const chunk of chunks) {
    for (let index = 0; index < chunk.length; ) {
      for (let channel = 0; channel < channels; channel++) {
        const sample = chunk[index++] as number;
        sums[channel] = (sums[channel] as number) + sample;
        squares[channel] = (squares[channel] as number) + sample * sample;
      }
      if (++frames % sliceFrames !== 0) continue;
      const row = Math.floor((frames - 1) / sampleRate) * channels;
      sums.forEach((sum, channel) => {
        const energy = (squares[channel] as number) - (sum * sum) / sliceFrames;
        powers[row + channel] = (powers[row + channel] ?? 0) + energy / sampleRate;
      });
      sums.fill(0);
      squares.fill(0);
    }
  }
  return { seconds: frames / sampleRate, powers };
}
