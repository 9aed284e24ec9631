import { readFile, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { audioFile, sessionFile } from '../../src/session/layout.ts';
import { shortId } from '../../src/session/library/resolve.ts';
import { Home } from '../support/home.ts';
import { makeOmegaSession, makeSession, TONE } from '../support/library.ts';
import { testScope } from '../support/test-scope.ts';
import { describeWith, exec } from '../support/tools.ts';

async function filledHome() {
  const home = new Home(testScope());
  const [scratch, saved] = [join(home.dir, 'sessions'), join(home.dir, 'saved')];
  const meeting = await makeSession(
    saved,
    { when: '2026-01-14T09:00', title: 'Réunion', saved: true },
    'Hello.',
    {
      text: 'Good morning. The café opens at nine.',
      segments: [
        { start: 0, end: 1, text: 'Good morning.' },
        { start: 75, end: 77, text: 'The café opens at nine.' },
      ],
    },
  );
  const memo = await makeSession(scratch, {}, 'Buy \x1b[2Jmilk.');
  const omega = await makeOmegaSession(saved, ['An old thought.']);
  return { home, meeting, memo, omega, id: shortId(meeting.data.session_id) };
}

test('list shows every session, sorts, and names one that it cannot read', async () => {
  const { home, memo, id } = await filledHome();
  expect((await home.run('list')).stdout.split('\n')).toEqual([
    'ID        DATE              LENGTH  TAKES  STATE     TITLE',
    `${shortId(memo.data.session_id)}  2026-01-15 10:30    0:01      1  scratch   "Buy ^[[2Jmilk."`,
    `${id}  2026-01-14 09:00    0:02      2  saved     Réunion`,
    '0a0b0c0d  2025-03-01 09:00    0:01      1  omega-13  old notes',
    '',
  ]);
  const titles = async (...args: string[]) =>
    (await home.json('list', ...args)).sessions.map(({ title }: { title: string }) => title);
  expect(await titles('--sort', 'Title')).toEqual(['old notes', 'Réunion', null]);
  expect(await titles('--sort', 'length', '--limit', '1')).toEqual(['Réunion']);
  expect(await titles('--reverse', '--limit', '1')).toEqual(['old notes']);
  await writeFile(sessionFile(memo.dir), '{"format_version": 2}');
  expect(await home.run('list')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/unreadable\n.*Réunion/),
    stderr: expect.stringContaining('format_version 2'),
  });
});

test('search gives the take and the time, as play takes them', async () => {
  const { home, meeting, id } = await filledHome();
  expect((await home.run('search', 'the', 'CAFE')).stdout).toBe(
    `${id}:2 at 1:15  2026-01-14 09:02  Réunion\n  Good morning. The café opens at nine.\n`,
  );
  expect((await home.json('search', 'cafe')).matches).toMatchObject([
    { audio: audioFile(meeting.dir, { filename: '002.wav' }), seconds: 75, match: 'café' },
  ]);
  expect((await home.json('search', 'thought')).matches).toMatchObject([{ title: 'old notes', take: 1 }]);
  expect((await home.run('search', 'milk')).stdout).toContain('Buy ^[[2Jmilk.');
  expect(await home.run('search', 'zebra')).toMatchObject({ code: 0, stdout: '' });
});

test('info measures sessions, takes and plain files, and outlives a missing file', async () => {
  const { home, meeting, id } = await filledHome();
  const levels = {
    peak_db: expect.closeTo(-20, 1),
    rms_db: expect.closeTo(-23, 1),
    lufs: expect.closeTo(-23, 0),
  };
  await writeFile(join(home.dir, 'tone.wav'), TONE);
  expect(await home.json('info', join(home.dir, 'tone.wav'))).toMatchObject({
    ...levels,
    duration_seconds: 1,
  });
  expect(await home.json('info', `${id}:1`)).toMatchObject({ ...levels, take: 1, text: 'Hello.' });
  await rm(audioFile(meeting.dir, { filename: '002.wav' }));
  expect((await home.json('info', 'reunion')).takes).toMatchObject([
    levels,
    { audio_error: expect.stringContaining('002.wav') },
  ]);
  expect((await home.run('info', id)).stdout).toMatch(
    /^ +1 +09:01 +0:01 +-20\.0 +-23\.0 +-2\d\.\d +Hello\.$/m,
  );
});

test('export writes each format, and never overwrites unasked', async () => {
  const { home, omega, id } = await filledHome();
  expect((await home.run('export', id)).stdout).toContain('# Réunion\n');
  expect((await home.json('export', id)).text).toBe('Hello.\n\nGood morning. The café opens at nine.');
  expect((await home.json('export', `${id}:2`, '--format', 'vtt')).content).toContain(
    '00:01:15.000 --> 00:01:17.000',
  );
  const output = join(home.dir, 'old.SRT');
  await home.json('export', omega, '--output', output);
  expect((await home.run('export', id, '--output', output)).stderr).toContain('--force');
  expect(await readFile(output, 'utf8')).toBe('1\n00:00:00,000 --> 00:00:01,000\nAn old thought.\n\n');
  await home.json('export', id, '--output', output, '--force');
  expect(await readFile(output, 'utf8')).toContain('Hello.');
});

test.each([
  [['list', '--sort', 'size'], 2, 'date, title, length, takes'],
  [['list', '--limit', '0'], 2, 'whole number'],
  [['search', ' '], 2, 'some words'],
  [['export', '--format', 'doc'], 2, 'txt, md, json, srt, vtt'],
  [['play', 'last:1', '--from', '1:30'], 2, 'past the end'],
  [['play', '--from', 'soon'], 2, 'number of seconds'],
  [['info', 'nothing'], 1, 'earshot list'],
])('%j is refused', async (args, code, hint) => {
  const { home } = await filledHome();
  expect(await home.run(...args)).toMatchObject({ code, stdout: '', stderr: expect.stringContaining(hint) });
});

describeWith(['ffmpeg'], 'archived takes', () => {
  test.each(['flac', 'opus'])('%s is found and measured', async (type) => {
    const { home, meeting, id } = await filledHome();
    const [wav, archive] = ['wav', type].map((one) => audioFile(meeting.dir, { filename: `001.${one}` })) as [
      string,
      string,
    ];
    await exec('ffmpeg', ['-v', 'error', '-i', wav, archive]);
    await rm(wav);
    await meeting.updateTake(1, { filename: `001.${type}` });
    expect((await home.json('search', 'hello')).matches).toMatchObject([{ audio: archive }]);
    expect(await home.json('info', `${id}:1`)).toMatchObject({
      audio: archive,
      rms_db: expect.closeTo(-23, 0),
    });
  });
});
