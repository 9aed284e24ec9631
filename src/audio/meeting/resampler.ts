/** Positions between two samples. A stretch is a whole number of these for each sample. */
export const PHASES = 1024;
const HALF_TAPS = 12;

/**
 * Converts a mono stream between rates with a windowed sinc. `stretch` makes a block longer by that
 * many parts in `PHASES`, or shorter. Between equal rates, and without stretch, samples pass unchanged.
 */
export function createResampler(
  from: number,
  to: number,
  halfTaps = HALF_TAPS,
): (block: Float32Array, stretch: number) => Float32Array {
  const ratio = from / to;
  const half = Math.ceil(halfTaps * Math.max(1, ratio));
  let kernel: Float32Array | undefined;
  let held = new Float32Array(half);
  /** Where the next output sample lies in `held`. */
  let position = half;

  return (block, stretch) => {
    const input = new Float32Array(held.length + block.length);
    input.set(held);
    input.set(block, held.length);
    const end = input.length - half;
    // After a stretch, creep on to a whole sample, from where the stream is only copied.
    const settling = ratio === 1 && stretch === 0;
    const step = ratio * (1 - (settling ? 1 : stretch) / PHASES);
    const output = new Float32Array(Math.max(0, Math.ceil((end - position) / step) + 1));
    let length = 0;
    let at = position;
    for (; at < end && !(settling && Number.isInteger(at)); at += step) {
      kernel ??= sincKernel(half, ratio === 1 ? 1 : 0.92 / Math.max(1, ratio));
      output[length++] = sampleAt(input, at, kernel, half);
    }
    if (at < end) {
      output.set(input.subarray(at, end), length);
      length += end - at;
      at = end;
    }
    const used = Math.max(0, Math.min(Math.floor(at) - half, input.length));
    held = input.slice(used);
    position = at - used;
    return output.subarray(0, length);
  };
}

/** How many samples `createInterpolator`'s function reads on each side. */
export const INTERPOLATOR_REACH = HALF_TAPS;

/** Gives a function that reads audio at any place between its samples, to raise its rate. */
export function createInterpolator(): (input: Float32Array, at: number) => number {
  const kernel = sincKernel(HALF_TAPS, 1);
  return (input, at) => sampleAt(input, at, kernel, HALF_TAPS);
}

function sampleAt(input: Float32Array, at: number, kernel: Float32Array, half: number): number {
  const whole = Math.floor(at) | 0;
  let tap = (((at - whole) * PHASES) | 0) * half * 2;
  let sum = 0;
  for (let index = whole - half + 1; index <= whole + half; index++) {
    sum += (input[index] as number) * (kernel[tap++] as number);
  }
  return sum;
}

/** One row of taps for each phase. `cutoff` is a share of half the input's rate. */
function sincKernel(half: number, cutoff: number): Float32Array {
  return Float32Array.from({ length: PHASES * half * 2 }, (_, index) => {
    const distance = (index % (half * 2)) - half + 1 - Math.floor(index / (half * 2)) / PHASES;
    const angle = (Math.PI * distance) / half;
    const blackman = 0.42 + 0.5 * Math.cos(angle) + 0.08 * Math.cos(2 * angle);
    return (
      blackman * (distance === 0 ? cutoff : Math.sin(Math.PI * distance * cutoff) / (Math.PI * distance))
    );
  });
}
