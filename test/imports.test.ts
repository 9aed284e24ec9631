import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join, sep } from 'node:path';
import { expect, test } from 'vitest';

/** A folder may import from its own layer and from those below. Biome forbids cycles. */
const LAYERS = [
  ['main.ts'],
  ['app', 'cli', 'server', 'mcp'],
  ['engine'],
  ['ingest'],
  ['desktop', 'output', 'transcription', 'backup'],
  ['session'],
  ['audio'],
  ['config'],
  ['support'],
];

const folderOf = (file: string) => file.split(sep)[0] as string;
const layerOf = (file: string) => LAYERS.findIndex((folders) => folders.includes(folderOf(file)));

const imports = readdirSync('src', { recursive: true, encoding: 'utf8' })
  .filter((file) => /\.tsx?$/.test(file))
  .flatMap((file) =>
    [...readFileSync(join('src', file), 'utf8').matchAll(/(?:from |import\()'([^']+)'/g)].map(
      ([, target = '']) => ({ file, target }),
    ),
  );

test('imports point one way', () => {
  const own = imports.filter(({ target }) => /^\..*\.tsx?$/.test(target));
  expect(own.length).toBeGreaterThan(100);
  const upward = own.filter(
    ({ file, target }) => layerOf(file) < 0 || layerOf(join(dirname(file), target)) < layerOf(file),
  );
  expect(upward).toEqual([]);
});

test('only the app imports ink and react', () => {
  const users = imports.filter(({ target }) => /^(ink|react)($|\/)/.test(target));
  expect([...new Set(users.map(({ file }) => folderOf(file)))]).toEqual(['app']);
});
