import { renameSync, rmSync, truncateSync } from 'node:fs';
import { appendFile, cp, readdir, readFile, rm, stat, symlink, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { beforeEach, expect, test, vi } from 'vitest';
import { DEFAULTS } from '../../src/config/schema.ts';
import { type ImportRequest, importVolumes } from '../../src/ingest/import.ts';
import { listImportedFiles } from '../../src/ingest/imported.ts';
import { openLibrary } from '../../src/session/library/library.ts';
import { hashesIn, writeNoise } from '../support/card.ts';
import { testScope } from '../support/test-scope.ts';

const FIRST = 'TX02_MIC001_20260608_112048';
const SECOND = 'TX02_MIC002_20260608_112050';
let home = '';
let card = '';

beforeEach(async () => {
  const scope = testScope();
  home = scope.folder();
  card = join(scope.folder(), 'NO NAME');
  vi.stubEnv('EARSHOT_HOME', home);
  for (const name of [FIRST, SECOND]) {
    for (const suffix of ['orig', 'edit']) await writeNoise(join(card, `${name}_${suffix}.wav`));
  }
  return () => void vi.unstubAllEnvs();
});

function run(request: Partial<ImportRequest> = {}) {
  const quiet = { signal: new AbortController().signal, onProgress() {}, onNote() {} };
  const plain = { variant: 'all', transcribe: false, dryRun: false, eject: false } as const;
  return importVolumes({ paths: [card], settings: DEFAULTS, ...quiet, ...plain, ...request });
}

const sessions = async () => (await openLibrary(DEFAULTS)).sessions;
const mirror = () => hashesIn(join(home, 'raw', 'NO_NAME'));

test('a card becomes a mirror and one session a recording, and is itself untouched', async () => {
  await writeNoise(join(card, 'zoom', 'Interview.WAV'), { origin: '2026-05-0109:00:00' });
  await utimes(await writeNoise(join(card, 'memo.wav')), 0, new Date('2026-04-01T08:00:00'));
  const wanted = await hashesIn(card);
  for (const junk of [`._${FIRST}_orig.wav`, '.Trash-1000/files/a.wav', '$Recycle.Bin/a.wav', 'notes.txt']) {
    await writeNoise(join(card, junk));
  }
  const before = await hashesIn(card);

  expect(await run()).toMatchObject({ copied: 6, known: 0, problems: [], warnings: [] });
  expect(await mirror()).toEqual(wanted);
  expect(await hashesIn(card)).toEqual(before);
  const all = await sessions();
  expect(
    all.map(({ title, created_at, duration_seconds, state }) => [
      title,
      created_at.slice(0, 19),
      duration_seconds,
      state,
    ]),
  ).toEqual([
    ['TX02 MIC001', '2026-06-08T11:20:48', 4, 'saved'],
    ['Interview', '2026-05-01T09:00:00', 2, 'saved'],
    ['memo', '2026-04-01T08:00:00', 2, 'saved'],
  ]);
  const samplesOf = async (...path: string[]) => (await readFile(join(...path))).subarray(44);
  const pieces = await Promise.all([FIRST, SECOND].map((name) => samplesOf(card, `${name}_orig.wav`)));
  expect((await samplesOf(all[0]?.dir as string, 'recordings/001.wav')).equals(Buffer.concat(pieces))).toBe(
    true,
  );
  expect((await listImportedFiles()).filter(({ session }) => session === all[0]?.id)).toHaveLength(4);
  for (const name of await readdir(home, { recursive: true })) {
    expect((await stat(join(home, name))).mode & 0o077, name).toBe(0);
  }
});

test('a second run copies nothing, under another mount name or without the ledger too', async () => {
  await run();
  const nothing = { copied: 0, known: 4, recordings: [], problems: [] };
  expect(await run()).toMatchObject(nothing);
  await cp(card, `${card}1`, { recursive: true });
  expect(await run({ paths: [`${card}1`] })).toMatchObject(nothing);
  await writeFile(join(home, 'raw/imports.jsonl'), '{"name": "TX02_MI');
  expect(await run()).toMatchObject(nothing);
  expect(await listImportedFiles()).toHaveLength(4);
  expect(await sessions()).toHaveLength(1);
});

test('the same name with other content is kept as well, even at the same size and time', async () => {
  const path = join(card, 'TX01_MIC001_20260101_000000_orig.wav');
  await utimes(await writeNoise(path, { seconds: 10 }), 1e9, 1e9);
  await run();
  const first = await mirror();
  const bytes = await readFile(path);
  bytes.writeUInt8(bytes.readUInt8(50_000) ^ 1, 50_000);
  await writeFile(path, bytes);
  await utimes(path, 1e9, 1e9);
  expect(await run()).toMatchObject({ copied: 1, recordings: [{ title: 'TX01 MIC001' }] });
  expect(await mirror()).toMatchObject(first);
  expect(Object.keys(await mirror())).toContainEqual(expect.stringMatching(/000000_orig~[0-9a-f]{8}\.wav$/));
  expect([(await run()).copied, (await sessions()).length]).toEqual([0, 3]);
});

test('a recording that is on the card twice is one session', async () => {
  for (const name of await readdir(card)) await cp(join(card, name), join(card, 'copy', name));
  await run();
  expect([(await sessions()).length, (await listImportedFiles()).length]).toEqual([1, 4]);
  const ledger = await readFile(join(home, 'raw/imports.jsonl'), 'utf8');
  expect((await run()).known).toBe(8);
  expect(await readFile(join(home, 'raw/imports.jsonl'), 'utf8')).toBe(ledger);
});

test('the other variant, imported later, joins the session that is there', async () => {
  expect(await run({ variant: 'edited' })).toMatchObject({ copied: 2, skipped: 2 });
  expect(Object.keys(await mirror()).sort()).toEqual([`${FIRST}_edit.wav`, `${SECOND}_edit.wav`]);
  expect(await run({ variant: 'original' })).toMatchObject({ copied: 2, recordings: [] });
  expect(new Set((await listImportedFiles()).map(({ session }) => session)).size).toBe(1);
});

test('a deleted session stays deleted until its raw copies go too', async () => {
  await run();
  await rm(join(home, 'raw/NO_NAME', `${SECOND}_orig.wav`));
  expect(await run()).toMatchObject({ copied: 1, recordings: [] });
  await rm(join(home, 'saved'), { recursive: true });
  expect((await run()).recordings).toEqual([]);
  await rm(join(home, 'raw/NO_NAME'), { recursive: true });
  expect((await run()).recordings).toMatchObject([{ duration_seconds: 4 }]);
});

test('a dry run tells all and writes nothing', async () => {
  expect(await run({ dryRun: true, eject: true, transcribe: true })).toMatchObject({
    copied: 4,
    copied_bytes: 4 * 48_044,
    recordings: [{ session: null, duration_seconds: 4, pieces: { length: 2 }, paired: { length: 2 } }],
  });
  expect(await readdir(home)).toEqual([]);
});

test.each([
  ['vanishes', () => renameSync(card, `${card}-away`)],
  ['gives out mid-file', () => truncateSync(join(card, `${SECOND}_orig.wav`), 1000)],
])('a card that %s leaves nothing half-made, is not ejected, and the next run finishes', async (_, pull) => {
  const whole = await hashesIn(card);
  await cp(card, `${card}-spare`, { recursive: true });
  let pulled = false;
  const onProgress = (label: string) => {
    if (!pulled && label.startsWith('Copying')) pull();
    pulled ||= label.startsWith('Copying');
  };
  const report = await run({ onProgress, eject: true });
  expect(report.problems.join()).toContain(`Cannot copy ${join(card, SECOND)}_orig.wav`);
  expect(report.warnings).toEqual([expect.stringContaining('Nothing was ejected')]);
  expect(whole).toMatchObject(await mirror());
  expect([await sessions(), await hashesIn(join(home, 'raw/.drafts'))]).toEqual([[], {}]);

  rmSync(card, { recursive: true, force: true });
  renameSync(`${card}-spare`, card);
  expect(await run()).toMatchObject({ problems: [], recordings: [{ duration_seconds: 4 }] });
  expect(await mirror()).toEqual(whole);
});

test('before ejecting, a copy that went bad is found and made again', async () => {
  await run();
  const path = join(home, 'raw/NO_NAME', `${FIRST}_edit.wav`);
  await writeFile(path, Buffer.alloc(48_044));
  expect(await run({ eject: true })).toMatchObject({ copied: 1, recordings: [] });
  const { sha256, path: mended } =
    (await listImportedFiles()).find(({ name }) => name.startsWith(`${FIRST}_edit`)) ?? {};
  expect([mended === path, Object.values(await mirror()).includes(sha256 as string)]).toEqual([false, true]);
});

test('a file with no readable audio is kept, named, and holds nothing up', async () => {
  await writeFile(join(card, 'empty.wav'), '');
  await appendFile(join(card, 'text.wav'), 'This is not audio at all.');
  expect(await run()).toMatchObject({
    copied: 6,
    problems: [],
    recordings: [{}],
    warnings: [expect.stringContaining('empty.wav'), expect.stringContaining('text.wav')],
  });
});

test("links are not followed, and Earshot's own folders are not imported into themselves", async () => {
  await run();
  await symlink(card, join(home, 'link'));
  expect(await run({ paths: [home] })).toMatchObject({ copied: 0, known: 0 });
});

test('runs started together collapse into one', async () => {
  const reports = await Promise.all([run(), run(), run()]);
  expect(reports.map(({ copied }) => copied).sort()).toEqual([0, 0, 4]);
  expect(await sessions()).toHaveLength(1);
});

test.each([
  ['date', '2026/06/08'],
  ['transmitter', 'TX02'],
] as const)('the tree by %s comes back when deleted', async (by, folder) => {
  const settings = { ...DEFAULTS, 'import.browse_tree': by };
  const tree = join(home, 'saved/Imported');
  expect((await run({ settings, variant: 'original' })).linked).toBe(2);
  const files = await hashesIn(tree);
  expect(files).toEqual({
    [`${folder}/20260608_112048_TX02_MIC001_orig.wav`]: (await mirror())[`${FIRST}_orig.wav`],
    [`${folder}/20260608_112050_TX02_MIC002_orig.wav`]: (await mirror())[`${SECOND}_orig.wav`],
  });
  await rm(tree, { recursive: true });
  await writeNoise(join(tree, folder, '.left-by-a-kill.wav.0a0b0c0d.draft'));
  expect((await run({ settings, variant: 'original' })).linked).toBe(2);
  expect(await hashesIn(tree)).toEqual(files);
  expect((await run({ settings, variant: 'original' })).linked).toBe(0);
});
