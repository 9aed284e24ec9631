import { readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { places } from '../../src/config/places.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { idOf } from '../../src/session/layout.ts';
import { deleteTake } from '../../src/session/store/deletion.ts';
import { Session } from '../../src/session/store/session.ts';
import { saveSession } from '../../src/session/sync/save.ts';
import { isWhollySaved } from '../../src/session/sync/saved-copy.ts';
import { syncSession } from '../../src/session/sync/sync.ts';
import { trashSession } from '../../src/session/sync/trash.ts';
import type { Take } from '../../src/session/types.ts';
import { addTake } from '../support/sessions.ts';
import { testScope } from '../support/test-scope.ts';

beforeEach(() => {
  vi.stubEnv('EARSHOT_HOME', testScope().folder());
  return () => vi.unstubAllEnvs();
});

async function overrule(session: Session, row: Take): Promise<void> {
  session.writer.texts.keepAside(idOf(row), 'The other correction.');
  await session.flush();
}

async function savedAside(session: Session): Promise<string[]> {
  const dir = join(session.data.save_location as string, 'transcriptions');
  return (await readdir(dir)).filter((name) => name.includes('.edited-')).map((name) => join(dir, name));
}

test('a correction that lost to another is saved with the session, and goes with its take', async () => {
  const session = await Session.create(places().scratch);
  const row = await addTake(session, 'Heard.');
  await overrule(session, row);
  await saveSession(session, DEFAULTS, {});
  const [file = ''] = await savedAside(session);
  expect(await readFile(file, 'utf8')).toBe('The other correction.\n');

  await deleteTake(session, row);
  await syncSession(session, 'wav');
  expect(await savedAside(session)).toEqual([]);
});

test('until a later one has been copied, the session is not wholly saved', async () => {
  const session = await Session.create(places().scratch);
  const row = await addTake(session, 'Heard.');
  await saveSession(session, DEFAULTS, {});
  await overrule(session, row);
  expect(await isWhollySaved(session.dir, session.data)).toBe(false);
  await syncSession(session, 'wav');
  expect(await isWhollySaved(session.dir, session.data)).toBe(true);
});

test('one that the user deletes from the saved folder stays deleted', async () => {
  const session = await Session.create(places().scratch);
  await overrule(session, await addTake(session, 'Heard.'));
  await saveSession(session, DEFAULTS, {});
  await rm((await savedAside(session))[0] as string);
  await syncSession(session, 'wav', { thorough: true });
  expect(await savedAside(session)).toEqual([]);
});

test('pruning leaves a record that the user broke while editing it', async () => {
  const session = await Session.create(places().scratch);
  await addTake(session, 'Heard.');
  await writeFile(join(session.dir, 'session.json'), '{ "title": "Mine');
  const kept = join(session.dir, 'session.json.damaged');
  expect(await trashSession(session.dir, 'pruned')).toEqual([kept]);
  expect(await readFile(kept, 'utf8')).toBe('{ "title": "Mine');
});
