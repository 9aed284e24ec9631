import { open, truncate, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { writeGguf } from '../../../src/transcription/models/gguf.ts';
import { readGguf } from '../../../src/transcription/models/gguf-reader.ts';
import { quantize } from '../../../src/transcription/models/quantize.ts';
import { testScope } from '../../support/test-scope.ts';

const metadata = { name: 'Grüße', size: 7, flag: true, words: ['a', ''], numbers: [1, 2] };
const bias = Float32Array.of(1, -2, 3);
const matrix = Float32Array.from({ length: 64 }, (_, at) => at - 20);

async function written() {
  const scope = testScope();
  const path = join(scope.folder(), 'model.gguf');
  const tensors = [
    { name: 'bias', shape: [3], quantized: false, read: async () => bias },
    { name: 'matrix', shape: [2, 32], quantized: true, read: async () => matrix },
  ];
  await writeGguf(path, metadata, tensors, () => {});
  const file = await open(path);
  scope.defer(() => file.close());
  return { path, file };
}

test('reads back what was written', async () => {
  const stored = await readGguf((await written()).file);
  expect(stored.metadata).toEqual(metadata);
  expect(await stored.read('bias')).toEqual({
    shape: [3],
    quantized: false,
    bytes: new Uint8Array(bias.buffer),
  });
  expect(await stored.read('matrix')).toEqual({ shape: [2, 32], quantized: true, bytes: quantize(matrix) });
  await expect(stored.read('other')).rejects.toThrow('no float or 8-bit other');
});

test('refuses a file that is cut anywhere, or is something else', async () => {
  const { path, file } = await written();
  for (let size = (await file.stat()).size - 32; size >= 0; size--) {
    await truncate(path, size);
    await expect(readGguf(file).then((stored) => stored.read('matrix'))).rejects.toThrow('cut short');
  }
  await writeFile(path, '<html>Not found</html>');
  await expect(readGguf(file)).rejects.toThrow('not a GGUF');
});
