import { copyFile, cp, mkdir, readdir, readFile, rename, rm, stat, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { places } from '../../src/config/places.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { audioFile, audioPath } from '../../src/session/layout.ts';
import { openLibrary } from '../../src/session/library/library.ts';
import { deleteTake, restoreTake } from '../../src/session/store/deletion.ts';
import { withEditedText } from '../../src/session/store/edit.ts';
import { recoverSession } from '../../src/session/store/recovery.ts';
import { sealTakes } from '../../src/session/store/seal.ts';
import { Session } from '../../src/session/store/session.ts';
import { gatherParts } from '../../src/session/sync/parts.ts';
import { saveSession } from '../../src/session/sync/save.ts';
import { emptySpill } from '../../src/session/sync/spill.ts';
import { syncSession } from '../../src/session/sync/sync.ts';
import type { Take } from '../../src/session/types.ts';
import { exists, sha256 } from '../../src/support/files.ts';
import { addTake } from '../support/sessions.ts';
import { testScope } from '../support/test-scope.ts';

beforeEach(() => {
  vi.stubEnv('EARSHOT_HOME', testScope().folder());
  return () => vi.unstubAllEnvs();
});

const audioOf = (session: Session, { id }: Take) =>
  readFile(audioFile(session.dir, session.data.recordings.find((row) => row.id === id) as Take));

/** As the recorder does it: the manifest hears of the file. */
async function record(session: Session, changes: Partial<Take> = {}): Promise<Take> {
  const row = await addTake(session, undefined, changes);
  session.writer.folder.manifest.add({ path: audioPath(row), of: row.id, pending: true });
  await sealTakes(session);
  return row;
}

describe('a take that was listed at home, went elsewhere and was cut off', () => {
  const atHome: Record<string, (home: Session, row: Take) => Promise<unknown>> = {
    nothing: (home, row) => rm(audioFile(home.dir, row)),
    'its first half': async (home, row) =>
      writeFile(audioFile(home.dir, row), (await audioOf(home, row)).subarray(0, 8000)),
    'a record that has given it up': async (home, row) => {
      await rm(audioFile(home.dir, row));
      await recoverSession(home);
    },
  };
  test.each(Object.keys(atHome))('comes home whole to %s', async (name) => {
    const home = await Session.create(places().scratch);
    const row = await record(home, { status: 'recording' });
    const audio = await audioOf(home, row);
    const spill = Session.copyOf(home.data, join(testScope().folder(), home.data.session_id));
    await spill.receive([row]);
    await copyFile(audioFile(home.dir, row), audioFile(spill.dir, row));
    await atHome[name]?.(home, row);

    await recoverSession(spill);
    await emptySpill(spill, await Session.open(home.dir));
    const after = await Session.open(home.dir);
    await recoverSession(after);
    expect(after.data.recordings).toMatchObject([{ id: row.id, status: 'recorded', duration_seconds: 1 }]);
    expect((await audioOf(after, row)).equals(audio)).toBe(true);
    expect(await exists(spill.dir)).toBe(false);
  });
});

test("another machine's audio that arrives after its row is listed and copied, and once deleted stays so", async () => {
  const session = await Session.create(places().scratch);
  const { location } = await saveSession(session, DEFAULTS);
  const row = await record(await Session.open(location), { machine: 'other' });
  const onItsWay = join(testScope().folder(), 'audio');
  await rename(audioFile(location, row), onItsWay);
  await syncSession(session, 'wav');
  await rename(onItsWay, audioFile(location, row));
  const [listed] = (await openLibrary(DEFAULTS)).sessions;
  expect(audioFile(listed?.dir as string, listed?.takes[0] as Take)).toBe(audioFile(location, row));

  await syncSession(session, 'wav', { thorough: true });
  expect(await readdir(join(session.dir, 'recordings'))).toEqual(['001.wav']);
  await rm(audioFile(session.dir, row));
  await syncSession(session, 'wav', { thorough: true });
  expect(await readdir(join(session.dir, 'recordings'))).toEqual([]);
});

test("one take's audio never replaces another's", async () => {
  const session = await Session.create(places().scratch);
  const row = await record(session);
  expect(await session.writer.folder.put(audioPath(row), 'other', { of: 'other', isNew: true })).toBe(
    'keep both',
  );
  expect(await audioOf(session, row)).toHaveLength(16_044);
});

test("a take that is renumbered, or brought back, goes round the user's file of that name", async () => {
  const session = await Session.create(places().scratch);
  const row = await record(session);
  const hash = sha256(await audioOf(session, row));
  await writeFile(join(session.dir, 'recordings/002.wav'), 'mine');
  await session.updateTake(1, { take: 2, filename: '002.wav' });
  await session.refresh();
  expect(sha256(await audioOf(session, row))).toBe(hash);

  const moved = session.data.recordings[0] as Take;
  await deleteTake(session, moved);
  await writeFile(audioFile(session.dir, moved), 'mine');
  await restoreTake(session, moved);
  expect(sha256(await audioOf(session, row))).toBe(hash);
  for (const filename of ['002.wav', moved.filename])
    expect(await readFile(audioFile(session.dir, { filename }), 'utf8')).toBe('mine');
});

test('a take that was cut off after it was renumbered is recovered with its own audio', async () => {
  const session = await Session.create(places().scratch);
  const row = await record(session, { status: 'recording' });
  await session.updateTake(1, { take: 2, filename: '002.wav' });
  const after = await Session.open(session.dir);
  await recoverSession(after);
  expect(after.data.recordings).toMatchObject([{ id: row.id, status: 'recorded' }]);
  expect(await audioOf(after, row)).toHaveLength(16_044);
});

test('a renamed folder is followed, even if something has made the old one again', async () => {
  const session = await Session.create(places().saved, { saved: true });
  await record(session);
  const [old, renamed] = [session.dir, join(dirname(session.dir), 'mine')];
  await rename(old, renamed);
  await mkdir(old);
  await session.rename('Later');
  expect([session.dir, await readdir(old)]).toEqual([renamed, []]);
});

test('two corrections that each lose to a third are both kept', async () => {
  const session = await Session.create(places().scratch);
  const row = await addTake(session, 'Heard.');
  for (const text of ['First.', 'Second.']) session.writer.texts.keepAside(row.id as string, text);
  await session.setTranscript(1, withEditedText(await session.transcript(1), 'Third.'));
  const folder = join(session.dir, 'transcriptions');
  const names = (await readdir(folder)).filter((name) => name.endsWith('.md'));
  const texts = await Promise.all(names.map((name) => readFile(join(folder, name), 'utf8')));
  expect(texts.sort()).toEqual(['First.\n', 'Second.\n', 'Third.\n']);
});

test('a take whose file a sync tool renamed while it was recorded keeps its own audio', async () => {
  const session = await Session.create(places().saved, { saved: true });
  const row = await record(session, { status: 'recording' });
  const file = audioFile(session.dir, row);
  const inode = (await stat(file)).ino;
  session.writer.folder.manifest.add({ path: audioPath(row), of: row.id, pending: true, inode });
  await rename(file, file.replace('.wav', '.sync-conflict-20260101-120000-ABCDEFG.wav'));
  await writeFile(file, 'another');
  await session.updateTake(1, { status: 'recorded' });
  await sealTakes(session);
  expect([(await audioOf(session, row)).length, await readFile(file, 'utf8')]).toEqual([16_044, 'another']);
});

test('a session that a sync tool has split is one row and is gathered, while a whole copy stays its own', async () => {
  const session = await Session.create(places().saved, { saved: true });
  for (const _ of [1, 2]) await record(session);
  const part = join(places().saved, 'old name');
  await cp(session.dir, part, { recursive: true });
  expect((await openLibrary(DEFAULTS)).sessions).toHaveLength(2);

  const added = await record(await Session.open(part));
  for (const filename of ['001.wav', '002.wav']) await rm(audioFile(part, { filename }));
  const { sessions } = await openLibrary(DEFAULTS);
  expect(sessions.map(({ dir, takes }) => takes.map((row) => dirname(dirname(audioFile(dir, row)))))).toEqual(
    [[session.dir, session.dir, part]],
  );
  await gatherParts(session, DEFAULTS);
  expect(await audioOf(session, added)).toHaveLength(16_044);
});

test('a renamed folder that has lost its record is still listed', async () => {
  const session = await Session.create(places().saved, { saved: true });
  await record(session);
  await rm(join(session.dir, 'session.json'));
  await rename(session.dir, join(places().saved, 'mine'));
  expect((await openLibrary(DEFAULTS)).sessions).toMatchObject([{ takes: [{ filename: '001.wav' }] }]);
});

test('a new title leaves the name of a folder that another machine writes to', async () => {
  const session = await Session.create(places().saved, { saved: true });
  const { dir } = session;
  await writeFile(join(dir, '.earshot/manifest-other.jsonl'), '');
  await saveSession(session, DEFAULTS, { title: 'Later' });
  expect([session.dir, session.data.title]).toEqual([dir, 'Later']);
});

test("deleting a take leaves another machine's audio that has taken its name, and can be undone", async () => {
  const session = await Session.create(places().saved, { saved: true });
  const row = await record(session);
  const file = audioFile(session.dir, row);
  await rename(file, file.replace('.wav', '.sync-conflict-20260101-120000-ABCDEFG.wav'));
  await writeFile(file, 'another');
  const entry = { path: audioPath(row), of: 'other', sha256: sha256('another') };
  await writeFile(join(session.dir, '.earshot/manifest-other.jsonl'), JSON.stringify(entry));
  await session.writer.folder.manifest.load();
  await deleteTake(session, row);
  expect(await readdir(dirname(file))).toEqual(['001.wav']);
  await restoreTake(session, row);
  expect([(await audioOf(session, row)).length, await readFile(file, 'utf8')]).toEqual([16_044, 'another']);
});

test("the library gives a take its audio, when a sync tool has let the user's file have its name", async () => {
  const session = await Session.create(places().saved, { saved: true });
  const file = audioFile(session.dir, await record(session));
  await rename(file, file.replace('.wav', '.sync-conflict-20260101-120000-ABCDEFG.wav'));
  await writeFile(file, 'mine');
  expect((await openLibrary(DEFAULTS)).sessions).toMatchObject([{ takes: [{ filename: '002.wav' }] }]);
  expect([
    (await stat(audioFile(session.dir, { filename: '002.wav' }))).size,
    await readFile(file, 'utf8'),
  ]).toEqual([16_044, 'mine']);
});

test("recovery leaves the user's short file that has the name of a take with no audio", async () => {
  const session = await Session.create(places().scratch);
  const file = audioFile(session.dir, await addTake(session, undefined, { status: 'recording' }));
  await writeFile(file, 'mine');
  expect([await recoverSession(session), await readFile(file, 'utf8')]).toEqual([[], 'mine']);
});
