import { freemem } from 'node:os';
import { Graph } from '../onnx/graph.ts';
import { Session } from '../onnx/session.ts';
import { zeros } from '../onnx/tensor.ts';
import { mostThreads } from '../providers/threads.ts';
import { hasGpu } from '../providers/transcribe-cpp.ts';
import type { Machine } from './proposal.ts';

const [SIZE, PRODUCTS, ROUNDS] = [512, 8, 12];
/** Multiplications a second on the reference machine: two cores of an AMD EPYC with AVX2. */
const REFERENCE = 78e9;

/** Times products of matrices, which is what a model's pass is made of. It needs no model, and takes a moment. */
export async function measureMachine(): Promise<Machine> {
  const graph = new Graph();
  const weights = graph.constant(zeros(SIZE, SIZE));
  graph.output(
    'y',
    Array.from({ length: PRODUCTS }).reduce<string>(
      (x) => graph.apply('MatMul', [x, weights]),
      graph.input('x'),
    ),
  );
  const session = await Session.load(graph.encode(), mostThreads());
  const [x, y] = [zeros(SIZE, SIZE), zeros(SIZE, SIZE)];
  // The quickest round is the one that other programs disturbed least.
  let quickestMs = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const began = performance.now();
    await session.run({ x }, { y }, new AbortController().signal);
    quickestMs = Math.min(quickestMs, performance.now() - began);
  }
  await session.close();
  return {
    speed: (PRODUCTS * SIZE ** 3) / (quickestMs / 1000) / REFERENCE,
    gpu: hasGpu(),
    free_bytes: Math.min(freemem(), process.constrainedMemory() || Number.POSITIVE_INFINITY),
  };
}
