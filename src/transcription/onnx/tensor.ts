export interface Tensor {
  /** Slowest dimension first. */
  readonly shape: readonly number[];
  readonly data: Float32Array | Uint8Array | Int8Array | Int32Array | BigInt64Array;
}

export interface Floats extends Tensor {
  readonly data: Float32Array;
}

export const ELEMENT_TYPES = {
  Float32Array: 1,
  Uint8Array: 2,
  Int8Array: 3,
  Int32Array: 6,
  BigInt64Array: 7,
} as const;

export const elementTypeOf = ({ data }: Tensor) => ELEMENT_TYPES[data[Symbol.toStringTag]];

export function zeros(...shape: number[]): Floats {
  return { shape, data: new Float32Array(shape.reduce((product, size) => product * size, 1)) };
}
