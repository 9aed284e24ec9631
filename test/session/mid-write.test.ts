import { appendFile, readdir, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { places } from '../../src/config/places.ts';
import { Folder } from '../../src/session/store/folder.ts';
import { Session } from '../../src/session/store/session.ts';
import { trashSession } from '../../src/session/sync/trash.ts';
import { addTake } from '../support/sessions.ts';
import { testScope } from '../support/test-scope.ts';

beforeEach(() => {
  vi.stubEnv('EARSHOT_HOME', testScope().folder());
  return () => {
    vi.unstubAllEnvs();
    vi.restoreAllMocks();
  };
});

/** The user acts just after Earshot has first called this method for that file. */
function justAfter(method: 'owns' | 'put', file: string, act: () => Promise<void>): void {
  const original = Folder.prototype[method] as (...args: unknown[]) => Promise<never>;
  const spy = vi.spyOn(Folder.prototype, method).mockImplementation(async function (
    this: Folder,
    ...args: unknown[]
  ) {
    const result = await original.apply(this, args);
    if (args[0] === file) {
      spy.mockRestore();
      await act();
    }
    return result;
  });
}

test('a file that is edited while its session is pruned stays where it is', async () => {
  const session = await Session.create(places().scratch);
  await addTake(session, 'Heard.');
  const file = join(session.dir, 'transcript.md');
  justAfter('owns', 'transcript.md', () => appendFile(file, 'Mine.\n'));
  expect(await trashSession(session.dir, 'pruned')).toEqual([file]);
  expect(await readFile(file, 'utf8')).toBe('Heard.\nMine.\n');
});

test.each(['transcriptions/002.json', 'transcriptions/002.md', 'transcript.md'])(
  'a folder that is renamed just after %s was written gets the rest, and the old one is not made again',
  async (file) => {
    const session = await Session.create(places().saved, { saved: true });
    await addTake(session, 'One.');
    const renamed = join(places().saved, 'mine');
    justAfter('put', file, () => rename(session.dir, renamed));
    await addTake(session, 'Two.');
    expect(await readdir(places().saved)).toEqual(['mine']);
    expect((await Session.open(renamed)).data.recordings.map(({ text }) => text)).toEqual(['One.', 'Two.']);
    expect(await readFile(join(renamed, 'transcript.md'), 'utf8')).toMatch(/^One\.\s+Two\.\n$/);
  },
);
