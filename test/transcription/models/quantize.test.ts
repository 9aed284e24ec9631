import fc from 'fast-check';
import { expect, test } from 'vitest';
import { asColumns, dequantize, quantize } from '../../../src/transcription/models/quantize.ts';

function fromHalf(bits: number): number {
  const [exponent, mantissa] = [bits >> 10, (bits & 1023) / 1024];
  return exponent ? (1 + mantissa) * 2 ** (exponent - 15) : mantissa * 2 ** -14;
}

test('each value comes back within a step of its block', () => {
  const block = fc.float32Array({ minLength: 32, maxLength: 32, min: -16, max: 16, noNaN: true });
  fc.assert(
    fc.property(block, fc.constantFrom(1, 1e-3, 0), (unscaled, size) => {
      const values = unscaled.map((value) => value * size);
      const bytes = Buffer.from(quantize(values));
      const step = Math.max(...values.map(Math.abs)) / 127;
      const errors = values.map((value, at) =>
        Math.abs(bytes.readInt8(2 + at) * fromHalf(bytes.readUInt16LE()) - value),
      );
      expect(Math.max(...errors)).toBeLessThanOrEqual(0.6 * step + 4e-6);
    }),
  );
});

test('every layout of a matrix holds the same numbers', () => {
  const [rows, width] = [3, 64];
  const matrix = fc.float32Array({
    minLength: rows * width,
    maxLength: rows * width,
    min: -16,
    max: 16,
    noNaN: true,
  });
  fc.assert(
    fc.property(matrix, (values) => {
      const bytes = quantize(values);
      const [floats, turned] = [dequantize(bytes), asColumns(bytes, rows)];
      const within = (limit: (row: number) => number, other: (at: number, row: number) => number) =>
        floats.every((value, at) => {
          const row = Math.floor(at / width);
          return Math.abs(value - other(at, row)) <= limit(row) + 1e-5;
        });
      const step = (row: number) => turned.scales[row] as number;
      expect(within(step, (at) => values[at] as number)).toBe(true);
      expect(
        within(
          (row) => step(row) / 2,
          (at, row) => (turned.columns[(at % width) * rows + row] as number) * step(row),
        ),
      ).toBe(true);
      expect(Math.max(...turned.columns.map(Math.abs))).toBeLessThanOrEqual(63);
    }),
  );
});
