import { existsSync, readFileSync } from 'node:fs';
import { readFile, rm, symlink, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { basename, join } from 'node:path';
import { DeleteObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { archiveTakes } from '../../../src/session/sync/sync.ts';
import { filesUnder } from '../../../src/support/files.ts';
import { savedFiles, savedIn, saveIn } from '../../support/backup.ts';
import { fedDaemon, MONO, NO_TEXT, tone } from '../../support/feed.ts';
import type { Home } from '../../support/home.ts';
import { writeFiles } from '../../support/outputs.ts';
import { BUCKET, listenOnLoopback, networkTo, S3, S3_KEYS, S3_TOOLS } from '../../support/s3.ts';
import { Scope } from '../../support/scope.ts';
import { Terminal } from '../../support/terminal.ts';
import { testScope } from '../../support/test-scope.ts';
import { describeWith } from '../../support/tools.ts';

describeWith([...S3_TOOLS, 'ffmpeg'], 'backup', () => {
  const scope = new Scope();
  let s3: S3;
  beforeAll(async () => {
    s3 = await S3.start(scope);
  });
  afterAll(() => scope.close());

  const twoHomes = async (settings = {}) => {
    const prefix = s3.newPrefix();
    return {
      prefix,
      laptop: await s3.home(testScope(), prefix, settings),
      desktop: await s3.home(testScope(), prefix, settings),
    };
  };
  /** Adds a take of this length to a saved session, or changes it in some other way. */
  const inSession = async (
    home: Home,
    dir: string,
    change: (engine: Awaited<ReturnType<typeof fedDaemon>>) => Promise<unknown>,
  ) => {
    const engine = await fedDaemon(home, MONO, ...NO_TEXT);
    await engine.request('open', { dir });
    await change(engine);
    await home.json('quit');
  };

  test('sessions of any script and format, with notes and edits, come back byte for byte', async () => {
    const { prefix, laptop, desktop } = await twoHomes();
    for (const [title, format] of [
      ['Grüße & "Küsse"', 'wav'],
      ['会议 记录', 'flac'],
      ['اجتماع', 'opus'],
    ] as const) {
      const session = await saveIn(laptop, title, `Spoken in ${format}.`, 'A cat.');
      await archiveTakes(session, format);
      writeFiles(session.dir, {
        'note.md': '# Note\r\n',
        'transcriptions/002.md': 'A bat.\n',
        'slides/ü +%20?#&.pdf': 'PDF',
        empty: '',
      });
    }
    const before = await savedFiles(laptop);
    expect(await laptop.json('backup', '--dry-run')).toMatchObject({ files: Object.keys(before).length });
    expect(await s3.keys(prefix)).toEqual([]);
    expect(await laptop.json('backup')).toMatchObject({ files: Object.keys(before).length, problems: [] });
    expect(await laptop.json('backup')).toMatchObject({ files: 0, unchanged: 3 });
    expect(await savedFiles(laptop)).toEqual(before);

    expect((await desktop.run('backup', 'list')).stdout).toMatch(/会议 记录/);
    await desktop.json('backup', 'restore');
    expect(await savedFiles(desktop)).toEqual(before);
    expect((await desktop.json('list')).sessions).toMatchObject(
      Array(3).fill({ take_count: 2, backup: 'current' }),
    );
    expect((await desktop.json('search', '"a bat"')).matches).toHaveLength(3);
    expect((await desktop.json('info', 'اجتماع:1')).duration_seconds).toBeCloseTo(1, 1);
    expect(await desktop.json('backup')).toMatchObject({ files: 0 });
    expect(await desktop.json('backup', 'restore')).toMatchObject({ files: 0 });
    expect(await desktop.json('backup', 'verify')).toMatchObject({
      ok: true,
      objects: Object.keys(before).length,
    });

    const { url } = await desktop.json('backup', 'link', '会议:1', '--expires', '10m');
    const audio = (await filesUnder(savedIn(laptop))).find((path) => path.endsWith('001.flac')) ?? '';
    expect(Buffer.from(await (await fetch(url)).arrayBuffer())).toEqual(
      readFileSync(join(savedIn(laptop), audio)),
    );
    expect([
      new URL(url).searchParams.get('X-Amz-Expires'),
      (await fetch(url.replace(/\?.*/, ''))).status,
    ]).toEqual(['600', 403]);
  });

  test('more than 1,000 objects list whole, and session.json goes last', async () => {
    const network = await networkTo(testScope(), s3);
    const { prefix, laptop, desktop } = await twoHomes({ 'backup.endpoint': network.url });
    const { dir } = await saveIn(laptop, 'Many', 'One.');
    writeFiles(
      dir,
      Object.fromEntries(Array.from({ length: 1100 }, (_, at) => [`photos/${at}.txt`, String(at)])),
    );
    const terminal = Terminal.earshot(laptop, ['backup']);
    await terminal.shows(/\[#+-*\] +\d+%/);
    expect(await terminal.exited).toBe(0);
    expect(network.requests.filter(({ method }) => method === 'PUT').at(-1)?.path).toMatch(/session\.json$/);
    expect((await desktop.json('backup', 'list')).sessions).toMatchObject([
      { objects: (await s3.keys(prefix)).length },
    ]);
    await desktop.json('backup', 'restore', 'many');
    expect(await savedFiles(desktop)).toEqual(await savedFiles(laptop));
  });

  test('nothing that is deleted or changed here is lost there, until `backup remove`', async () => {
    const { prefix, laptop, desktop } = await twoHomes();
    const { dir, data } = await saveIn(laptop, 'Mine', 'One.', 'Two.');
    const original = await readFile(join(dir, 'recordings/001.wav'));
    await laptop.json('backup');
    const keys = await s3.keys(prefix);
    await inSession(laptop, dir, (engine) => engine.request('delete', { take: 2 }));
    await writeFile(join(dir, 'recordings/001.wav'), original.subarray(0, 999));
    expect((await laptop.json('list')).sessions.find(({ title }: { title: string }) => title).backup).toBe(
      'behind',
    );
    await laptop.json('backup');
    expect((await laptop.run('delete', 'Mine')).stdout).toContain('Its backup stays');
    await laptop.json('backup');
    expect(await s3.keys(prefix)).toEqual(expect.arrayContaining(keys));

    const restored = join(savedIn(desktop), basename(dir));
    await desktop.json('backup', 'restore');
    expect(existsSync(join(restored, 'recordings/002.wav'))).toBe(false);
    await desktop.json('backup', 'restore', '--all');
    const all = await filesUnder(restored);
    expect(all).toContain('recordings/002.wav');
    expect(
      await readFile(join(restored, all.find((path) => /^\.earlier.*001\.wav$/.test(path)) ?? '')),
    ).toEqual(original);

    expect(await desktop.run('backup', 'remove', 'Min')).toMatchObject({ code: 1 });
    await desktop.json('backup', 'remove', 'Mine');
    expect(await desktop.json('backup')).toMatchObject({ removed: [data.session_id] });
    expect(await s3.keys(prefix)).toEqual([]);
    await desktop.json('backup', 'send', 'Mine');
    expect(await s3.keys(prefix)).toContain(`${data.session_id}/session.json`);
  });

  test("two machines that go on with one session overwrite nothing of each other's, and a third gets both takes", async () => {
    const { prefix, laptop, desktop } = await twoHomes();
    const { dir } = await saveIn(laptop, 'Shared', 'One.');
    await laptop.json('backup');
    await desktop.json('backup', 'restore');
    for (const [home, seconds] of [
      [laptop, 2],
      [desktop, 3],
    ] as const)
      await inSession(home, join(savedIn(home), basename(dir)), async (engine) => {
        await engine.feed(tone(seconds, -20));
        await engine.request('grab');
        await engine.request('edit', { take: 2, text: `${seconds} seconds.` });
      });
    await Promise.all([laptop.json('backup'), desktop.json('backup')]);
    for (const home of [await s3.home(testScope(), prefix), laptop]) {
      await home.json('backup', 'restore');
      const takes = await Promise.all([1, 2, 3].map((take) => home.json('info', `Shared:${take}`)));
      expect(takes.map(({ bytes }) => (bytes - 44) / 32_000).sort()).toEqual([1, 2, 3]);
      for (const { audio, before } of (await home.json('search', 'seconds')).matches)
        expect(readFileSync(audio).length).toBe(44 + 32_000 * Number(before));
    }
  });

  test('a write that races another loses by its condition, and goes beside it', async () => {
    const network = await networkTo(testScope(), s3);
    const { prefix, laptop } = await twoHomes({ 'backup.endpoint': network.url });
    const { data } = await saveIn(laptop, 'Race', 'Mine.');
    const key = `${prefix}/${data.session_id}/transcript.md`;
    network.fault = async ({ method, path }) =>
      void (method === 'PUT' && path.endsWith(key) && (await s3.put(key, 'Theirs.')));
    await laptop.json('backup');
    expect(String(await s3.get(key))).toBe('Theirs.');
    expect((await s3.keys(prefix)).filter((one) => /transcript\.conflict-\w+\.md$/.test(one))).toHaveLength(
      1,
    );
  });

  test('restore keeps both where a file differs, and nothing leads it out of the folder', async () => {
    const { prefix, laptop } = await twoHomes();
    const { dir, data } = await saveIn(laptop, 'Here', 'One.');
    writeFiles(dir, { 'slides/a.txt': 'A' });
    await laptop.json('backup');
    const outside = testScope().folder();
    await rm(join(dir, 'slides'), { recursive: true });
    await symlink(outside, join(dir, 'slides'));
    await rm(join(dir, 'recordings/001.wav'));
    await writeFile(join(dir, 'transcriptions/001.md'), 'Mine.\n');
    await s3.put(`${prefix}/${data.session_id}/..\\..\\up.txt`, 'up');
    await s3.put(
      `${prefix}/session_1/session.json`,
      JSON.stringify({ title: '../../up', created_at: '../../up' }),
    );
    const { code, stdout } = await laptop.run('backup', 'restore', '--json');
    const { sessions, problems } = JSON.parse(stdout);
    expect([code, problems.length >= 1, await filesUnder(outside)]).toEqual([1, true, []]);
    expect(sessions.map((one: { dir: string }) => join(one.dir, '..'))).toEqual([
      savedIn(laptop),
      savedIn(laptop),
    ]);
    expect(
      [join(dir, 'transcriptions/001.md'), ...sessions[0].kept_both].map((path) =>
        readFileSync(path, 'utf8'),
      ),
    ).toEqual(['Mine.\n', 'One.\n']);
    expect(existsSync(join(dir, 'recordings/001.wav'))).toBe(true);
    expect(
      (await filesUnder(laptop.dir)).filter(
        (path) => path.endsWith('up.txt') && !path.startsWith(`saved/${basename(dir)}/`),
      ),
    ).toEqual([]);
  });

  test('verify finds what is damaged or missing, and the next backup mends it', async () => {
    const { prefix, laptop, desktop } = await twoHomes();
    const { data } = await saveIn(laptop, 'Checked', 'One.', 'Two.');
    await laptop.json('backup');
    const at = (path: string) => `${prefix}/${data.session_id}/${path}`;
    await s3.put(at('recordings/001.wav'), 'rot', { sha256: 'f'.repeat(64) });
    await s3.put(at('transcript.md'), 'altered');
    await s3.client.send(new DeleteObjectCommand({ Bucket: BUCKET, Key: at('recordings/002.wav') }));
    expect(await desktop.run('backup', 'restore')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('checksum'),
    });
    const { code, stdout } = await laptop.run('backup', 'verify', '--json');
    expect([code, JSON.parse(stdout).problems.length]).toEqual([1, 3]);
    expect(await laptop.json('backup')).toMatchObject({ files: 3 });
    expect(await laptop.json('backup', 'verify')).toMatchObject({ ok: true });
  });

  test('keys come from a profile or the secrets file, and lost records cost no upload', async () => {
    const prefix = s3.newPrefix();
    const home = await s3.home(testScope(), prefix, {}, {});
    await saveIn(home, 'Keys', 'One.');
    expect(await home.run('backup')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('needs a key'),
    });
    writeFiles(home.dir, {
      'aws-credentials': `[work]\naws_access_key_id=${S3_KEYS.AWS_ACCESS_KEY_ID}\naws_secret_access_key=${S3_KEYS.AWS_SECRET_ACCESS_KEY}\n`,
    });
    expect((await home.json('backup', '--set', 'backup.profile=work')).files).toBeGreaterThan(0);
    writeFiles(home.dir, { 'secrets.json': S3_KEYS });
    await rm(join(home.dir, 'backup'), { recursive: true });
    expect(await home.run('backup')).toMatchObject({
      code: 0,
      stderr: '',
      stdout: expect.stringContaining('nothing new'),
    });
    expect((await home.run('doctor')).stdout).toMatch(/^ok +backup .*1 of 1 saved session/m);
  });

  test.each([
    [{}, { AWS_SECRET_ACCESS_KEY: 'wrong' }, /secret.*AWS_SECRET_ACCESS_KEY/],
    [{}, { AWS_ACCESS_KEY_ID: 'wrong' }, /AWS_ACCESS_KEY_ID/],
    [{ 'backup.url': 's3://absent' }, {}, /no such bucket.*backup\.url/],
    [{ 'backup.endpoint': 'localhost:9000' }, {}, /backup\.endpoint has no valid address/],
    [{ 'backup.url': '' }, {}, /No backup store is set/],
  ])('%j %j says what to correct', async (settings, env, message) => {
    const home = await s3.home(testScope(), s3.newPrefix(), settings, { ...S3_KEYS, ...env });
    await saveIn(home, 'Wrong', 'One.');
    expect(await home.run('backup')).toMatchObject({ code: 1, stderr: expect.stringMatching(message) });
  });

  test("a network's login page is not taken for a store", async () => {
    const url = await listenOnLoopback(
      testScope(),
      createServer((_, response) => response.end('<html><p>Sign in</p></html>')),
    );
    const home = await s3.home(testScope(), 'any', { 'backup.endpoint': url });
    await saveIn(home, 'Portal', 'One.');
    expect(await home.run('backup')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('does not answer as an S3 store'),
    });
  });
});
