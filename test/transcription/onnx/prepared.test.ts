import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { Graph } from '../../../src/transcription/onnx/graph.ts';
import { loadPrepared } from '../../../src/transcription/onnx/prepared.ts';
import { zeros } from '../../../src/transcription/onnx/tensor.ts';
import { testScope } from '../../support/test-scope.ts';

/** Adds weights of `value` to zeros. Says what came out, and whether the weights had to be computed. */
async function add(folder: string, value: number) {
  let computed = false;
  const graph = new Graph('sum');
  const [weights = ''] = graph.external([{ shape: [500], type: 'Float32Array' }], async () => {
    computed = true;
    return [new Float32Array(500).fill(value)];
  });
  graph.output('y', graph.apply('Add', [graph.input('x'), weights]));
  const session = await loadPrepared(graph, folder, `weights ${value}`, 1);
  const y = zeros(500);
  await session.run({ x: zeros(500) }, { y }, new AbortController().signal);
  await session.close();
  return [...new Set(y.data), computed];
}

test('weights are computed once, and again when their source has changed or their file is damaged', async () => {
  const folder = testScope().folder();
  expect([await add(folder, 1), await add(folder, 1), await add(folder, 2)]).toEqual([
    [1, true],
    [1, false],
    [2, true],
  ]);
  const whole = readFileSync(join(folder, 'sum'));
  for (const damaged of [whole.with(3, 9), whole.subarray(0, 100)]) {
    writeFileSync(join(folder, 'sum'), damaged);
    expect(await add(folder, 2)).toEqual([2, true]);
  }
});

test('a cache that cannot be written only costs time', async () => {
  const file = join(testScope().folder(), 'file');
  writeFileSync(file, '');
  expect(await add(join(file, 'folder'), 3)).toEqual([3, true]);
});
