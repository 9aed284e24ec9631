export const BLOCK_VALUES = 32;
const BLOCK_BYTES = 2 + BLOCK_VALUES;
/** What one unit of a half's mantissa is worth, by exponent. */
const HALF_STEPS = Float64Array.from({ length: 32 }, (_, exponent) => 2 ** (Math.max(1, exponent) - 25));

export const quantizedBytes = (values: number) => (values / BLOCK_VALUES) * BLOCK_BYTES;

/** ggml's Q8_0: each run of 32 values becomes a half-precision scale and 32 signed bytes. */
export function quantize(values: Float32Array): Uint8Array {
  const bytes = new Uint8Array(quantizedBytes(values.length));
  for (let from = 0, to = 0; from < values.length; from += BLOCK_VALUES) {
    let peak = 0;
    for (let index = from; index < from + BLOCK_VALUES; index++) {
      peak = Math.max(peak, Math.abs(values[index] as number));
    }
    const scale = halfPrecision(peak / 127);
    bytes[to++] = scale;
    bytes[to++] = scale >> 8;
    const factor = peak ? 127 / peak : 0;
    for (let index = from; index < from + BLOCK_VALUES; index++) {
      bytes[to++] = Math.floor((values[index] as number) * factor + 0.5);
    }
  }
  return bytes;
}

export function dequantize(bytes: Uint8Array): Float32Array {
  const signed = new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  const values = new Float32Array((bytes.length / BLOCK_BYTES) * BLOCK_VALUES);
  for (let from = 0, to = 0; from < bytes.length; from += BLOCK_BYTES) {
    const scale = scaleAt(bytes, from);
    for (let index = from + 2; index < from + BLOCK_BYTES; index++)
      values[to++] = (signed[index] as number) * scale;
  }
  return values;
}

/**
 * A matrix of `count` rows, transposed, with one scale for each. The numbers have 7 bits, because
 * processors without VNNI add two products in 16 bits, which 8 would overflow.
 */
export function asColumns(bytes: Uint8Array, count: number): { scales: Float32Array; columns: Int8Array } {
  const signed = new Int8Array(bytes.buffer, bytes.byteOffset, bytes.length);
  const blocks = bytes.length / count / BLOCK_BYTES;
  const scales = new Float32Array(count);
  for (let block = 0; block < count * blocks; block++) {
    const row = Math.floor(block / blocks);
    scales[row] = Math.max(scales[row] as number, (scaleAt(bytes, block * BLOCK_BYTES) * 127) / 63);
  }
  const columns = new Int8Array(count * blocks * BLOCK_VALUES);
  const factors = new Float32Array(count);
  for (let block = 0; block < blocks; block++) {
    for (let row = 0; row < count; row++) {
      factors[row] = scaleAt(bytes, (row * blocks + block) * BLOCK_BYTES) / ((scales[row] as number) || 1);
    }
    for (let within = 0; within < BLOCK_VALUES; within++) {
      let from = block * BLOCK_BYTES + 2 + within;
      const to = (block * BLOCK_VALUES + within) * count;
      for (let row = 0; row < count; row++, from += blocks * BLOCK_BYTES) {
        columns[to + row] = (((signed[from] as number) * (factors[row] as number) + 64.5) | 0) - 64;
      }
    }
  }
  return { scales, columns };
}

function scaleAt(bytes: Uint8Array, at: number): number {
  const bits = (bytes[at] as number) | ((bytes[at + 1] as number) << 8);
  const exponent = (bits >> 10) & 31;
  return ((bits & 1023) + (exponent ? 1024 : 0)) * (HALF_STEPS[exponent] as number);
}

/** The bits of a small positive number as an IEEE half. A mantissa that rounds up carries into the exponent. */
function halfPrecision(value: number): number {
  const exponent = Math.max(-14, Math.floor(Math.log2(value)));
  return (exponent + 14) * 1024 + Math.round(value * 2 ** (10 - exponent));
}
