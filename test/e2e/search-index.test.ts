import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { fedDaemon, MONO, NO_TEXT } from '../support/feed.ts';
import { Home } from '../support/home.ts';
import { makeSession, writeSession } from '../support/library.ts';
import { testScope } from '../support/test-scope.ts';
import { until } from '../support/wait.ts';

test('the index of a large library follows edits, forgets what is deleted, and can be damaged or deleted', async () => {
  const home = new Home(testScope());
  const [saved, index] = [join(home.dir, 'saved'), join(home.dir, 'cache/search/index')];
  const own = (title: string, ...texts: string[]) => makeSession(saved, { title, saved: true }, ...texts);
  const [first, second, third, fourth] = [
    await own('A', 'A quokka.'),
    await own('B', 'A wombat.'),
    await own('C', 'A numbat.', 'A dingo.'),
    await own('D', 'A bilby.'),
  ];
  const found = async (word: string) =>
    (await home.json('search', `"${word}"`)).matches.map(({ title }: { title: string }) => title);
  const holds = (word: string) => readFileSync(index).includes(Buffer.from(word, 'utf16le'));
  expect([await found('quokka'), existsSync(index)]).toEqual([['A'], false]);

  for (let number = 0; number < 110; number += 1) writeSession(home.dir, 2 * number);
  expect([await found('quokka'), holds('quokka')]).toEqual([['A'], true]);

  await writeFile(join(first.dir, 'transcriptions/001.md'), 'A koalas.\n');
  expect([await found('koalas'), await found('quokka'), holds('quokka')]).toEqual([['A'], [], false]);

  await home.json('delete', second.dir);
  expect([holds('wombat'), holds('numbat')]).toEqual([false, true]);

  const engine = await fedDaemon(home, MONO, ...NO_TEXT);
  await engine.request('open', { dir: third.dir });
  await engine.request('delete', { take: 1 });
  await until('the index to forget', () => !holds('numbat'));
  expect(await found('dingo')).toEqual(['C']);

  await rename(fourth.dir, join(saved, 'moved'));
  expect((await home.json('search', 'bilby')).matches[0]).toMatchObject({ dir: join(saved, 'moved') });

  writeFileSync(index, readFileSync(index).fill(0, 5000, 9000));
  expect(await found('needle in a')).toEqual(['Meeting 0']);
  await rm(index);
  expect([await found('needle in a'), existsSync(index)]).toEqual([['Meeting 0'], true]);
});
