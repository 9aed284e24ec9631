import { appendFile, copyFile, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { audioFile, fileSafe, sessionFile } from '../../src/session/layout.ts';
import { deleteTake, restoreTake } from '../../src/session/store/deletion.ts';
import { withEditedText } from '../../src/session/store/edit.ts';
import { readSession } from '../../src/session/store/read.ts';
import { recoverSession } from '../../src/session/store/recovery.ts';
import { Session } from '../../src/session/store/session.ts';
import { addTake } from '../support/sessions.ts';
import { testScope } from '../support/test-scope.ts';

async function twoTakes(): Promise<Session> {
  const session = await Session.create(testScope().folder(), { title: 'Plans' });
  await addTake(session, 'One.');
  await addTake(session, 'Two.');
  return session;
}

test('a session is private, and its files agree', async () => {
  const { dir, data } = await twoTakes();
  expect(await readSession(dir)).toEqual({ data, origin: 'earshot', rebuilt: false });
  expect(await readFile(join(dir, 'transcript.md'), 'utf8')).toBe('One.\n\nTwo.\n');
  const modes = ['.', 'transcriptions', 'session.json', 'transcriptions/001.md'].map(
    async (name) => (await stat(join(dir, name))).mode & 0o777,
  );
  expect(await Promise.all(modes)).toEqual([0o700, 0o700, 0o600, 0o600]);
});

test('a session.json that is cut or scribbled on anywhere gives every take', async () => {
  const { dir } = await twoTakes();
  const whole = await readFile(sessionFile(dir), 'utf8');
  const damage = fc.tuple(fc.nat(whole.length - 3), fc.constantFrom('', '\0\0\0', '}]', '"null"'));
  await fc.assert(
    fc.asyncProperty(damage, async ([at, junk]) => {
      await writeFile(sessionFile(dir), whole.slice(0, at) + junk);
      const { data, origin } = await readSession(dir);
      expect(origin).toBe('earshot');
      expect(data.recordings.map((take) => [take.take, take.duration_seconds, take.text])).toEqual([
        [1, 1, 'One.'],
        [2, 1, 'Two.'],
      ]);
    }),
  );
});

test('opening a damaged session keeps the damaged file and what could be read of it', async () => {
  const { dir } = await twoTakes();
  const cut = (await readFile(sessionFile(dir), 'utf8')).slice(0, 300);
  await writeFile(sessionFile(dir), cut);
  await (await Session.open(dir)).flush();
  expect(await readSession(dir)).toMatchObject({
    rebuilt: false,
    data: { title: 'Plans', transcriptions: ['One.', 'Two.'] },
  });
  expect(await readFile(`${sessionFile(dir)}.damaged`, 'utf8')).toBe(cut);
});

test('a row cannot name a file outside its folder', async () => {
  const { dir, data } = await twoTakes();
  await writeFile(sessionFile(dir), JSON.stringify(data).replace('001.wav', '../../001.wav'));
  expect((await readSession(dir)).data.recordings.map(({ filename }) => filename)).toEqual([
    '001.wav',
    '002.wav',
  ]);
});

test('a newer format is refused by name and left untouched', async () => {
  const { dir } = await twoTakes();
  await writeFile(sessionFile(dir), '{"format_version": 2}');
  await expect(Session.open(dir)).rejects.toThrow('format_version 2');
  expect(await readFile(sessionFile(dir), 'utf8')).toBe('{"format_version": 2}');
});

test('recovery mends a stale header, adopts a file that it had begun, and drops a row with no audio', async () => {
  const session = await twoTakes();
  const cut = await addTake(session, undefined, { status: 'recording', duration_seconds: 0 });
  await appendFile(audioFile(session.dir, cut), Buffer.alloc(8001, 1));
  await rm(audioFile(session.dir, await addTake(session, undefined, { status: 'recording' })));
  session.writer.folder.manifest.add({ path: 'recordings/005.wav', of: 'begun', pending: true });
  await session.flush();
  for (const filename of ['005.wav', '006.wav'])
    await copyFile(audioFile(session.dir, { filename: '001.wav' }), audioFile(session.dir, { filename }));

  const cutOff = await recoverSession(await Session.open(session.dir));
  expect(cutOff.map((take) => [take.take, take.duration_seconds])).toEqual([
    [3, 1.5],
    [5, 1],
  ]);
  expect((await readSession(session.dir)).data.recordings.map(({ take }) => take)).toEqual([1, 2, 3, 5]);
  const bytes = await readFile(audioFile(session.dir, cut));
  expect([bytes.readUInt32LE(40), bytes.length]).toEqual([24_000, 24_044]);
});

test('a deleted take comes back whole, and its number is not used again', async () => {
  const session = await twoTakes();
  const take = await addTake(session, 'Three.');
  await deleteTake(session, take);
  expect([await readdir(join(session.dir, 'recordings')), session.nextTake()]).toEqual([
    ['001.wav', '002.wav'],
    4,
  ]);
  await restoreTake(session, take);
  expect(await session.transcript(3)).toMatchObject({ text: 'Three.' });
  expect(session.data.transcriptions).toEqual(['One.', 'Two.', 'Three.']);
});

test.each([
  ['we left early. It snowed.', 'It snowed.'],
  ['We had left early. It snowed.', 'It snowed.'],
  ['It snowed.', 'It snowed.'],
])('an edit to "%s" keeps shared words out of the session text', (edited, added) => {
  const before = { text: 'we left early. It rained.', new_text: 'It rained.', segments: [] };
  expect(withEditedText(before, edited)).toMatchObject({ text: edited, new_text: added, edited: true });
});

test('any title gives a short name with no separator or control character', () => {
  expect(fileSafe('../Grüße, 你好: $(id)')).toBe('Grüße_你好_id');
  fc.assert(
    fc.property(fc.string({ unit: 'binary', maxLength: 300, size: 'max' }), (title) => {
      expect(fileSafe(title)).not.toMatch(/[/\\.\p{Cc}]/u);
      expect(Buffer.byteLength(fileSafe(title))).toBeLessThanOrEqual(150);
    }),
  );
});
