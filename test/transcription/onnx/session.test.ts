import { expect, test } from 'vitest';
import { Graph } from '../../../src/transcription/onnx/graph.ts';
import { Session } from '../../../src/transcription/onnx/session.ts';
import { zeros } from '../../../src/transcription/onnx/tensor.ts';
import { testScope } from '../../support/test-scope.ts';

const never = new AbortController().signal;

async function load(build: (graph: Graph) => string): Promise<Session> {
  const graph = new Graph();
  graph.output('y', build(graph));
  const session = await Session.load(graph.encode(), 2);
  testScope().defer(() => session.close());
  return session;
}

/** Would take minutes on a 1,000 by 1,000 input. */
const endless = (graph: Graph) =>
  Array.from({ length: 5000 }).reduce<string>((x) => graph.apply('MatMul', [x, x]), graph.input('x'));

test('runs a graph with constants, negative numbers and attributes, on inputs of any size', async () => {
  const session = await load((graph) => {
    const pairs = graph.apply('Reshape', [graph.input('x'), graph.integers(-1, 2)]);
    const turned = graph.apply('Transpose', [pairs], { perm: [1, 0] });
    return graph.apply('Mul', [graph.apply('Concat', [turned, turned], { axis: -1 }), graph.scalar(10)]);
  });
  const run = async (...values: number[]) => {
    const y = zeros(2, values.length);
    await session.run({ x: { shape: [values.length], data: Float32Array.from(values) } }, { y }, never);
    return [...y.data];
  };
  expect(await run(1, 2)).toEqual([10, 10, 20, 20]);
  expect(await run(1, 2, 3, 4)).toEqual([10, 30, 10, 30, 20, 40, 20, 40]);
});

test('an unknown operator and a wrong shape are errors, not crashes', async () => {
  await expect(load((graph) => graph.apply('Juggle', [graph.input('x')]))).rejects.toThrow(/Juggle/);
  const session = await load((graph) => graph.apply('Abs', [graph.input('x')]));
  await expect(session.run({ x: zeros(3) }, { y: zeros(2) }, never)).rejects.toThrow(/shape/i);
});

test('an abort ends a run with its reason, and the next run works', async () => {
  const session = await load(endless);
  const abort = new AbortController();
  const run = session.run({ x: zeros(1000, 1000) }, { y: zeros(1000, 1000) }, abort.signal);
  abort.abort(new Error('enough'));
  await expect(run).rejects.toThrow('enough');
  const y = zeros(1, 1);
  await session.run({ x: { shape: [1, 1], data: Float32Array.of(-1) } }, { y }, never);
  expect([...y.data]).toEqual([1]);
});

test('closing waits for the run under way, and refuses the next', async () => {
  const session = await load(endless);
  const [x, y] = [{ shape: [1, 1], data: Float32Array.of(1) }, zeros(1, 1)];
  await Promise.all([session.run({ x }, { y }, never), session.close()]);
  expect([...y.data]).toEqual([1]);
  await expect(session.run({ x }, { y }, never)).rejects.toThrow('released');
});
