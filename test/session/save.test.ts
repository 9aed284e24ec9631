import { mkdir, readdir, readFile, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { places } from '../../src/config/places.ts';
import { DEFAULTS } from '../../src/config/schema.ts';
import { savedFolderName } from '../../src/session/layout.ts';
import { knownRoots } from '../../src/session/library/roots.ts';
import { deleteTake } from '../../src/session/store/deletion.ts';
import { readSession } from '../../src/session/store/read.ts';
import { Session } from '../../src/session/store/session.ts';
import { markWarned, prune, scratchSessions } from '../../src/session/sync/prune.ts';
import { saveSession } from '../../src/session/sync/save.ts';
import { syncSession } from '../../src/session/sync/sync.ts';
import { addTake } from '../support/sessions.ts';
import { testScope } from '../support/test-scope.ts';

const DAY_MS = 86_400_000;

beforeEach(() => {
  vi.stubEnv('EARSHOT_HOME', testScope().folder());
  return () => vi.unstubAllEnvs();
});

async function oneTake(createdAt = new Date()): Promise<Session> {
  const session = await Session.create(places().scratch, { createdAt });
  await addTake(session, 'One.');
  return session;
}

describe('saving', () => {
  test('saving again, with another title or place, keeps one folder', async () => {
    const session = await oneTake();
    await saveSession(session, DEFAULTS, { title: 'First' });
    await saveSession(session, DEFAULTS, { title: '会议 notes' });
    expect(await readdir(places().saved)).toEqual([
      expect.stringMatching(/^earshot_session_[\d_-]{19}_会议_notes$/),
    ]);
    const to = testScope().folder();
    const { location } = await saveSession(session, DEFAULTS, { to });
    expect([await readdir(places().saved), await readdir(to)]).toEqual([[], [basename(location)]]);
    expect((await readSession(location)).data).toEqual(session.data);
    expect(await knownRoots()).toEqual([places().saved, to]);
  });

  test('the empty folder of a save that was cut off does not stay', async () => {
    const session = await oneTake();
    await mkdir(join(places().saved, savedFolderName({ ...session.data, title: 'Cut off' })), {
      recursive: true,
    });
    const { location } = await saveSession(session, DEFAULTS);
    expect(await readdir(places().saved)).toEqual([basename(location)]);
  });

  test('two sessions of the same second do not share a folder', async () => {
    const now = new Date();
    for (const session of [await oneTake(now), await oneTake(now)]) await saveSession(session, DEFAULTS);
    expect(await readdir(places().saved)).toHaveLength(2);
  });

  test('a folder that cannot be made leaves the session unsaved', async () => {
    const session = await oneTake();
    await expect(saveSession(session, DEFAULTS, { to: join(session.dir, 'session.json') })).rejects.toThrow(
      'Choose another folder',
    );
    expect(session.data).toMatchObject({ saved: false, save_location: null });
  });

  test('sync brings new takes and deletions, but not a take in progress', async () => {
    const session = await oneTake();
    const { location } = await saveSession(session, DEFAULTS);
    await addTake(session, 'Two.');
    await addTake(session, undefined, { status: 'recording' });
    await deleteTake(session, session.data.recordings[0]);
    await syncSession(session, 'wav');
    expect((await readdir(location, { recursive: true })).filter((name) => /\/\d/.test(name)).sort()).toEqual(
      ['recordings/002.wav', 'transcriptions/002.json', 'transcriptions/002.md'],
    );
    expect(await readFile(join(location, 'transcript.md'), 'utf8')).toBe('Two.\n');
  });

  test('a file that the user edited in the saved copy is kept beside the new one', async () => {
    const session = await oneTake();
    const { location } = await saveSession(session, DEFAULTS);
    await writeFile(join(location, 'transcript.md'), 'My own words.');
    await addTake(session, 'Two.');
    await syncSession(session, 'wav');
    const texts = ['transcript.md', 'transcript-2.md'].map((name) => readFile(join(location, name), 'utf8'));
    expect(await Promise.all(texts)).toEqual(['My own words.', 'One.\n\nTwo.\n']);
    expect(session.news).toEqual([expect.stringContaining('transcript-2.md')]);
  });

  test('sync does not write under an empty mount point, and finds a renamed copy', async () => {
    const session = await oneTake();
    const { location } = await saveSession(session, DEFAULTS);
    await rename(places().saved, `${places().saved}-away`);
    await mkdir(places().saved);
    await expect(syncSession(session, 'wav')).rejects.toThrow('is gone');
    expect(await readdir(places().saved)).toEqual([]);
    await rename(join(`${places().saved}-away`, basename(location)), `${location}_mine`);
    await syncSession(session, 'wav');
    expect(session.data.save_location).toBe(`${location}_mine`);
  });
});

describe('pruning', () => {
  const old = () => oneTake(new Date(Date.now() - 8 * DAY_MS));
  async function pruneAll(days = 7, nowMs = Date.now()) {
    const verdicts: string[] = [];
    for await (const session of scratchSessions(places().scratch))
      verdicts.push(await prune(session, days, nowMs));
    return verdicts;
  }

  test('an old session goes if its saved copy is whole', async () => {
    await saveSession(await old(), DEFAULTS);
    await oneTake();
    expect(await pruneAll(0)).toEqual(['kept', 'kept']);
    expect(await pruneAll()).toEqual(['removed', 'kept']);
  });

  test('one whose saved copy lacks a take counts as unsaved', async () => {
    const { location } = await saveSession(await old(), DEFAULTS);
    await rm(join(location, 'recordings', '001.wav'));
    expect(await pruneAll()).toEqual(['needs_warning']);
  });

  test('an unsaved one stays until two days after its warning was shown', async () => {
    await old();
    expect(await pruneAll(7, Date.now() + 100 * DAY_MS)).toEqual(['needs_warning']);
    for await (const session of scratchSessions(places().scratch)) await markWarned(session);
    expect(await pruneAll(7, Date.now() + DAY_MS)).toEqual(['needs_warning']);
    expect(await pruneAll(7, Date.now() + 2 * DAY_MS)).toEqual(['removed']);
  });

  test("folders that are not Earshot's are never touched", async () => {
    const session = await old();
    await saveSession(session, DEFAULTS);
    const { scratch } = places();
    await rename(session.dir, join(scratch, 'mine'));
    await symlink(join(scratch, 'mine'), session.dir);
    await mkdir(join(scratch, 'session_20200101_000000_0123abcd'));
    await writeFile(join(scratch, 'session_20200101_000000_0123abcd', 'session.json'), '{"recordings": []}');
    await pruneAll();
    expect(await readdir(scratch)).toHaveLength(3);
  });
});
