import { cp, mkdir, readdir, readFile, rename, rm, symlink, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { beforeEach, describe, expect, test, vi } from 'vitest';
import { DEFAULTS, sessionFolders } from '../../src/config/schema.ts';
import { audioFile, sessionFile } from '../../src/session/layout.ts';
import { type LibrarySession, openLibrary } from '../../src/session/library/library.ts';
import { deleteSession, renameSession, saveFromLibrary } from '../../src/session/library/manage.ts';
import { findTarget, resolveTarget, shortId } from '../../src/session/library/resolve.ts';
import { saveSession } from '../../src/session/sync/save.ts';
import { makeOmegaSession, makeSession } from '../support/library.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';

let scratch = '';
let saved = '';
const list = async () => (await openLibrary(DEFAULTS)).sessions;
const only = async () => {
  const sessions = await list();
  expect(sessions).toHaveLength(1);
  return sessions[0] as LibrarySession;
};
const idle = { settings: DEFAULTS, live: undefined };

beforeEach(() => {
  vi.stubEnv('EARSHOT_HOME', testScope().folder());
  ({ scratch, saved } = sessionFolders(DEFAULTS));
  return () => void vi.unstubAllEnvs();
});

describe('listing', () => {
  test('a new home has an empty library', async () => {
    expect(await openLibrary(DEFAULTS)).toEqual({ sessions: [], problems: [] });
  });

  test('every kind of session is one row, newest first', async () => {
    await makeSession(scratch, { when: '2026-01-01T08:00' }, 'one', 'two');
    const twin = await makeSession(scratch, { when: '2026-01-03T08:00' }, 'three');
    const { location } = await saveSession(twin, DEFAULTS, {
      title: '会議',
      to: join(saved, '../elsewhere'),
    });
    await makeSession(saved, { when: '2026-01-02T08:00', title: 'Alone', saved: true }, 'four');
    await makeOmegaSession(saved, ['five']);
    await mkdir(join(saved, 'holiday photos'));
    await mkdir(join(saved, 'another program'));
    await writeFile(sessionFile(join(saved, 'another program')), '{"tabs": []}');
    expect(await list()).toMatchObject([
      { title: '会議', state: 'saved', dir: twin.dir, saved_dir: location },
      { title: 'Alone', state: 'saved', duration_seconds: 1 },
      { title: null, state: 'scratch', saved_dir: null, duration_seconds: 2 },
      { title: 'old notes', state: 'omega-13', duration_seconds: 1, takes: [{ text: 'five' }] },
    ]);
  });

  test('a damaged session is rebuilt, a newer one is named, and neither hides the rest', async () => {
    const damaged = await makeSession(scratch, { when: '2026-01-03T08:00' }, 'still here');
    const newer = await makeSession(scratch, { when: '2026-01-02T08:00' }, 'from the future');
    await makeSession(scratch, { when: '2026-01-01T08:00' }, 'fine');
    await writeFile(sessionFile(damaged.dir), '{"format_version": 1, "recor');
    await writeFile(sessionFile(newer.dir), '{"format_version": 7}');
    expect(await list()).toMatchObject([
      { state: 'scratch', takes: [{ text: 'still here' }] },
      { state: 'unreadable', problem: expect.stringContaining('format_version 7') },
      { state: 'scratch', takes: [{ text: 'fine' }] },
    ]);
  });

  test('a save folder that cannot be listed is reported', async () => {
    await makeSession(scratch, {}, 'one');
    await writeFile(saved, '');
    expect(await openLibrary(DEFAULTS)).toMatchObject({
      sessions: [{ state: 'scratch' }],
      problems: [expect.stringContaining(saved)],
    });
  });

  test('one folder reached by two paths is listed once', async () => {
    await makeSession(scratch, {}, 'one');
    await symlink(scratch, saved);
    expect((await only()).state).toBe('scratch');
  });

  test('a session is saved only while its copy is there, and outlives its scratch folder', async () => {
    const session = await makeSession(scratch, {}, 'one');
    const { location } = await saveSession(session, DEFAULTS);
    await rename(saved, `${saved}-away`);
    expect(await only()).toMatchObject({ state: 'scratch', saved_dir: null });
    await rename(`${saved}-away`, saved);
    await writeFile(sessionFile(session.dir), '');
    await rm(join(session.dir, 'recordings'), { recursive: true });
    expect(await only()).toMatchObject({ state: 'saved', dir: location, takes: [{ text: 'one' }] });
  });

  test('a change shows at the next opening, and overlap counts once', async () => {
    const row = (start: number) => ({ duration_seconds: 10, timeline: { id: 'a', start: start * 16_000 } });
    const session = await makeSession(scratch, {}, { text: 'a', row: row(20) }, { text: 'b', row: row(24) });
    expect((await only()).duration_seconds).toBe(14);
    await session.updateTake(2, row(0));
    expect((await only()).duration_seconds).toBe(20);
  });
});

describeWith(['ffmpeg'], 'AAC takes of omega-13', () => {
  test('have their true length', async () => {
    const file = join(testScope().folder(), 'a.mp4');
    await exec('ffmpeg', ['-v', 'error', '-f', 'lavfi', '-i', 'sine=d=2.5', file]);
    await makeOmegaSession(saved, ['one', 'two'], await readFile(file));
    expect((await only()).duration_seconds).toBeCloseTo(5, 0);
  });
});

describe('changing', () => {
  test('save, rename and delete reach both twins', async () => {
    await makeSession(scratch, {}, 'one');
    await renameSession(await only(), 'First', idle);
    expect(await only()).toMatchObject({ title: 'First', state: 'scratch' });
    await saveFromLibrary(await only(), {}, idle);
    await rename((await only()).saved_dir as string, join(saved, 'renamed by hand'));
    await renameSession(await only(), '../Zweite Größe', idle);
    expect(await readdir(saved)).toEqual(['earshot_session_2026-01-15_10-30-00_Zweite_Größe']);
    await deleteSession(await only(), idle);
    expect([await readdir(saved), await readdir(scratch)]).toEqual([[], []]);
  });

  test("deleting leaves the user's own second copy", async () => {
    const { location } = await saveSession(await makeSession(scratch, {}, 'one'), DEFAULTS);
    await cp(location, join(saved, 'backup'), { recursive: true });
    await deleteSession((await list()).find(({ dir }) => dir.startsWith(scratch)) as LibrarySession, idle);
    expect(await readdir(saved)).toEqual(['backup']);
  });

  test('what is live, newer or from omega-13 is left as it is', async () => {
    const live = await makeSession(scratch, {}, 'one');
    await writeFile(sessionFile((await makeSession(scratch, {})).dir), '{"format_version": 2}');
    await makeOmegaSession(saved, ['one']);
    const managing = { settings: DEFAULTS, live: live.data.session_id };
    const before = await list();
    for (const row of before) {
      const reason = /is live|format_version 2|read-only/;
      if (!row.problem) await expect(deleteSession(row, managing)).rejects.toThrow(reason);
      await expect(renameSession(row, 'x', managing)).rejects.toThrow(reason);
      await expect(saveFromLibrary(row, {}, managing)).rejects.toThrow(reason);
    }
    expect(await list()).toEqual(before);
  });

  test("a session in the engine's queue is not written to", async () => {
    await makeSession(scratch, {}, { text: '', row: { status: 'queued' } });
    const managing = { settings: DEFAULTS, live: 'another' };
    await expect(renameSession(await only(), 'x', managing)).rejects.toThrow('still transcribing');
  });
});

describe('naming a session', () => {
  test('by id, folder, title, date, `last` or path, with or without a take', async () => {
    const older = await makeSession(scratch, { when: '2026-01-14T09:15', title: 'Café 10:30' }, 'a', 'b');
    const newer = await makeSession(scratch, { title: 'Café budget' }, 'c');
    await makeSession(scratch, { when: '2026-02-01T00:00' });
    const id = older.data.session_id;
    const meaning = async (typed: string) => {
      const { session, take, file } = await resolveTarget(typed, list);
      return file ?? `${session?.title} ${take?.take ?? 'all'}`;
    };
    for (const typed of [id, shortId(id), 'CAFE 10:30', '2026-01-14', '2026-01-14 09:15', older.dir]) {
      expect(await meaning(typed)).toBe('Café 10:30 all');
    }
    const path = audioFile(older.dir, { filename: '002.wav' });
    for (const typed of [`${id}:2`, `${older.dir}:002`, `${basename(older.dir)}:last`, path]) {
      expect(await meaning(typed)).toBe('Café 10:30 2');
    }
    expect(await meaning('last')).toBe('Café budget all');
    expect(await meaning('budget:1')).toBe('Café budget 1');
    await cp(path, join(scratch, 'loose.wav'));
    expect(await meaning(join(scratch, 'loose.wav'))).toBe(join(scratch, 'loose.wav'));
    await expect(meaning('cafe')).rejects.toThrow(newer.dir);
    await expect(meaning('budget:9')).rejects.toThrow('has no take 9');
    await expect(meaning('')).rejects.toThrow('There is no session');
    const sessions = await list();
    expect(() => findTarget(sessions, path)).toThrow('There is no session');
  });
});
