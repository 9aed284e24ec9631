import { cp, readFile, rename, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { afterEach, expect, test, vi } from 'vitest';
import { audioFile, audioPath, idOf } from '../../src/session/layout.ts';
import { sessionAt } from '../../src/session/library/library.ts';
import { withEditedText } from '../../src/session/store/edit.ts';
import { Folder } from '../../src/session/store/folder.ts';
import { readSession } from '../../src/session/store/read.ts';
import { Session } from '../../src/session/store/session.ts';
import { decide } from '../../src/session/sync/decide.ts';
import { filesUnder, sha256 } from '../../src/support/files.ts';
import { addTake } from '../support/sessions.ts';
import { testScope } from '../support/test-scope.ts';

afterEach(() => vi.unstubAllEnvs());

test('nothing is ever written over, or removed, that Earshot did not write', () => {
  const hash = fc.constantFrom('a', 'b', 'c');
  const maybe = fc.option(hash, { nil: undefined });
  fc.assert(
    fc.property(maybe, fc.array(hash), maybe, (wanted, written, found) => {
      const isForeign = found !== undefined && !written.includes(found);
      if (isForeign) expect(decide({ wanted, written, found })).not.toBe('write');
      if (!isForeign && wanted !== found && !written.includes(wanted ?? ''))
        expect(decide({ wanted, written, found })).not.toBe('keep both');
    }),
  );
});

/** What Syncthing does when both sides were changed apart: of each pair one file wins, and the other is renamed. */
async function syncFolders(base: Map<string, string>, dirs: readonly [string, string], wins: () => boolean) {
  const read = (dir: string, path: string) => readFile(join(dir, path)).catch(() => undefined);
  for (const path of new Set([...(await filesUnder(dirs[0])), ...(await filesUnder(dirs[1]))])) {
    const versions = [await read(dirs[0], path), await read(dirs[1], path)];
    const hashes = versions.map((bytes) => bytes && sha256(bytes));
    const changed = hashes.map((hash) => hash !== base.get(path));
    const winner =
      changed[0] && changed[1] && versions[0] && versions[1]
        ? Number(wins())
        : changed[0] && (versions[0] || !changed[1])
          ? 0
          : 1;
    const [from, to] = [join(dirs[winner] as string, path), join(dirs[1 - winner] as string, path)];
    if (hashes[0] !== hashes[1] && changed[1 - winner] && versions[1 - winner]) {
      const copy = path.replace(/\.\w+$/, `.sync-conflict-20260115-${base.size}-ABCDEFG$&`);
      await rename(to, join(dirs[1 - winner] as string, copy));
      await cp(join(dirs[1 - winner] as string, copy), join(dirs[winner] as string, copy));
      base.set(copy, hashes[1 - winner] as string);
    }
    if (hashes[0] !== hashes[1]) await (versions[winner] ? cp(from, to) : rm(to));
    if (versions[winner]) base.set(path, hashes[winner] as string);
    else base.delete(path);
  }
}

test('takes and corrections made apart all survive a sync tool, whichever files it lets win', async () => {
  await fc.assert(
    fc.asyncProperty(fc.infiniteStream(fc.boolean()), async (coins) => {
      const homes = [testScope().folder(), testScope().folder()];
      const as = (machine: number) => vi.stubEnv('EARSHOT_HOME', homes[machine]);
      as(0);
      const first = await Session.create(testScope().folder(), { saved: true });
      await addTake(first, 'Shared.');
      const dirs = [first.dir, join(testScope().folder(), 'copy')] as const;
      const base = new Map<string, string>();
      const sync = () => syncFolders(base, dirs, () => coins.next().value);
      await sync();
      for (const [machine, dir] of dirs.entries()) {
        as(machine);
        const session = await Session.open(dir);
        const row = await addTake(session, `Said on ${machine}.`);
        await writeFile(audioFile(dir, row), `audio of ${row.text}`);
        await session.writer.folder.adopt(audioPath(row), idOf(row));
        await session.setTranscript(
          1,
          withEditedText(await session.transcript(1), `Corrected on ${machine}.`),
        );
      }
      for (const machine of [0, Number(coins.next().value), 1, 0]) {
        await sync();
        as(machine);
        await (await Session.open(dirs[machine] as string)).flush();
      }
      await sync();
      const { takes = [] } = (await sessionAt(dirs[1])) ?? {};
      expect(
        takes
          .slice(1)
          .map(({ text }) => text)
          .sort(),
      ).toEqual(['Said on 0.', 'Said on 1.']);
      for (const row of takes.slice(1))
        expect(await readFile(audioFile(dirs[1], row), 'utf8')).toBe(`audio of ${row.text}`);
      const texts = await Promise.all(
        (await filesUnder(dirs[1]))
          .filter((path) => path.startsWith('transcriptions/001'))
          .map((path) => readFile(join(dirs[1], path), 'utf8')),
      );
      expect(texts).toEqual(expect.arrayContaining(['Corrected on 0.\n', 'Corrected on 1.\n']));
    }),
    { numRuns: 12 },
  );
});

test('a long session notes its changes in a journal, which holds no removed word', async () => {
  const session = await Session.create(testScope().folder());
  await addTake(session, 'Long ago. '.repeat(20_000));
  const record = () => readFile(join(session.dir, 'session.json'), 'utf8');
  await addTake(session, 'My PIN is 4711.');
  expect(await record()).not.toContain('4711');
  expect((await readSession(session.dir)).data.recordings[1]?.text).toBe('My PIN is 4711.');
  expect((await sessionAt(session.dir))?.takes).toHaveLength(2);
  await session.setTranscript(2, withEditedText(await session.transcript(2), 'My PIN is secret.'));
  expect(await record()).toContain('My PIN is secret.');
  for (const path of await filesUnder(session.dir))
    expect(await readFile(join(session.dir, path), 'utf8')).not.toContain('is 4711');
});

test('a take that is renumbered before it is sealed keeps its audio', async () => {
  const session = await Session.create(testScope().folder());
  const row = await addTake(session, 'Mine.');
  session.writer.folder.manifest.add({ path: audioPath(row), of: row.id, pending: true });
  const audio = await readFile(audioFile(session.dir, row));
  await session.updateTake(1, { take: 3, filename: '003.wav' });
  await (await Session.open(session.dir)).refresh();
  expect(await readFile(join(session.dir, 'recordings/003.wav'))).toEqual(audio);
});

test('a correction that a crash kept out of the record is taken in afterwards', async () => {
  const session = await Session.create(testScope().folder());
  const row = await addTake(session, 'Heard.');
  const timed = { ...withEditedText(await session.transcript(1), 'Corrected.'), id: row.id };
  await writeFile(join(session.dir, 'transcriptions/001.md'), 'Corrected.');
  await writeFile(join(session.dir, 'transcriptions/001.json'), JSON.stringify(timed));
  expect((await Session.open(session.dir)).take(1)?.text).toBe('Corrected.');
});

test('of two machines that replace the record in the same instant, one is told to merge first', async () => {
  const dir = testScope().folder();
  // What a machine leaves when it is killed in that instant.
  await writeFile(join(dir, '.session.json.00000000.draft'), '');
  for (let round = 0; round < 40; round++) {
    await writeFile(join(dir, 'session.json'), 'old');
    const options = { over: sha256('old'), isShared: true, unflushed: true };
    const put = (text: string) => new Folder(dir).put('session.json', text, options);
    const verdicts =
      round === 0 ? [await put('one'), await put('other')] : await Promise.all(['one', 'other'].map(put));
    expect(verdicts.sort()).toEqual(['keep both', 'write']);
  }
});
