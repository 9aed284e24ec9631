import { once } from 'node:events';
import { readFile, rm } from 'node:fs/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { largeIn, savedFiles, saveIn } from '../../support/backup.ts';
import { fedDaemon, MONO, NO_TEXT, tone } from '../../support/feed.ts';
import type { Home } from '../../support/home.ts';
import { writeFiles } from '../../support/outputs.ts';
import { PRESIGN_KEY, presignService } from '../../support/presign.ts';
import { type NetworkFault, networkTo, type Passing, S3, S3_KEYS, S3_TOOLS } from '../../support/s3.ts';
import { Scope } from '../../support/scope.ts';
import { Terminal } from '../../support/terminal.ts';
import { testScope } from '../../support/test-scope.ts';
import { describeWith } from '../../support/tools.ts';
import { until } from '../../support/wait.ts';

type Network = Awaited<ReturnType<typeof networkTo>>;

const storedParts = ({ requests }: Network) =>
  requests.filter(({ part, status }) => part && status === 200).map(({ part }) => part);

/** Kills a backup as its `step`th request about the take arrives, or has been answered. False if it ended first. */
async function killAt(
  home: Home,
  network: Network,
  step: number,
  when: 'fault' | 'onAnswer',
): Promise<boolean> {
  const child = home.spawn('backup');
  const exit = once(child, 'exit');
  let left = step;
  network[when] = async ({ path }: Passing) => {
    if (path.endsWith('001.wav') && left-- === 0) await (child.kill('SIGKILL') && exit);
    return undefined;
  };
  const [, signal] = await exit;
  network[when] = () => undefined;
  return signal === 'SIGKILL';
}

describeWith(S3_TOOLS, 'backup under faults', () => {
  const scope = new Scope();
  let s3: S3;
  beforeAll(async () => {
    s3 = await S3.start(scope);
  });
  afterAll(() => scope.close());

  const overNetwork = async (settings = {}, env: NodeJS.ProcessEnv = S3_KEYS) => {
    const [prefix, network] = [s3.newPrefix(), await networkTo(testScope(), s3)];
    return {
      prefix,
      network,
      home: await s3.home(testScope(), prefix, { 'backup.endpoint': network.url, ...settings }, env),
    };
  };

  test('after kill -9 at 30 seeded points the next run ends with the same bytes, and sends no finished part again', async () => {
    const { network, home } = await overNetwork();
    const { id, audio } = await largeIn(home, 41);
    const bytes = await readFile(audio);
    // Begin, six parts, and complete.
    const points = fc.sample(fc.tuple(fc.nat(7), fc.constantFrom('fault', 'onAnswer')), {
      numRuns: 30,
      unbiased: true,
    });
    for (const [step, when] of points) {
      const prefix = s3.newPrefix();
      await home.json('config', 'set', 'backup.url', `s3://earshot/${prefix}`);
      network.requests.length = 0;
      expect(await killAt(home, network, step, when)).toBe(true);
      const finished = storedParts(network);
      expect(await s3.keys(prefix)).not.toContain(`${id}/session.json`);
      const killed = network.requests.splice(0);
      expect(await home.json('backup')).toMatchObject({ problems: [] });
      expect(network.requests.filter(({ part }) => part && finished.includes(part))).toEqual([]);
      expect([...killed, ...network.requests].filter(({ part }) => part).length).toBeLessThanOrEqual(6 + 4);
      expect((await s3.get(`${prefix}/${id}/recordings/001.wav`)).equals(bytes)).toBe(true);
      expect(await s3.uploads(prefix)).toEqual([]);
    }
  }, 600_000);

  test.each<NetworkFault>(['cut', 'lose', '503'])(
    '%s at every third request costs nothing, and for good only the run',
    async (fault) => {
      const { prefix, network, home } = await overNetwork();
      await largeIn(home, 41);
      network.fault = () => (storedParts(network).length >= 2 ? fault : undefined);
      if (fault !== 'lose')
        expect(await home.run('backup')).toMatchObject({
          code: 1,
          stderr: expect.stringContaining('goes on where it stopped'),
        });
      const finished = storedParts(network);
      network.requests.length = 0;
      network.fault = () => (network.requests.length % 3 === 0 ? fault : undefined);
      await home.json('backup');
      expect(network.requests.filter(({ part }) => part && finished.includes(part))).toEqual([]);
      const other = await s3.home(testScope(), prefix, { 'backup.endpoint': network.url });
      await other.json('backup', 'restore');
      expect(await savedFiles(other)).toEqual(await savedFiles(home));
      expect(await s3.uploads(prefix)).toEqual([]);
    },
  );

  test('the upload of a session that is deleted meanwhile is aborted', async () => {
    const { prefix, network, home } = await overNetwork();
    const { dir } = await largeIn(home, 20);
    await killAt(home, network, 2, 'onAnswer');
    expect(await s3.uploads(prefix)).toHaveLength(1);
    expect((await home.json('backup', 'list')).sessions).toEqual([]);
    await rm(dir, { recursive: true });
    await home.json('backup');
    expect(await s3.uploads(prefix)).toEqual([]);
  });

  test('the engine backs up after each sync, waits out being offline, and stops at a wrong key', async () => {
    const { prefix, network, home } = await overNetwork({ 'backup.auto': true }, {});
    writeFiles(home.dir, { 'secrets.json': { ...S3_KEYS, AWS_SECRET_ACCESS_KEY: 'wrong' } });
    const engine = await fedDaemon(home, MONO, ...NO_TEXT);
    expect((await engine.status(({ backup }) => backup?.state === 'stopped')).notices).toContainEqual({
      level: 'error',
      message: expect.stringContaining('AWS_SECRET_ACCESS_KEY'),
    });
    writeFiles(home.dir, { 'secrets.json': S3_KEYS });
    await home.json('retry');
    const { session } = await engine.status(({ backup }) => backup?.state === 'current');
    const has = async (path: string) => (await s3.keys(prefix)).includes(`${session.id}/${path}`);

    await engine.feed(tone(1, -20));
    await engine.request('grab');
    await engine.request('save', { title: 'Kept' });
    await until('the first take', () => has('session.json'));
    await engine.status(({ backup }) => backup?.state === 'current');
    engine.events.length = 0;
    network.fault = () => 'cut';
    await engine.request('grab');
    await engine.status(({ backup }) => backup?.state === 'offline');
    expect((await home.run('status')).stdout).toMatch(/^Backup +offline; 1 session/m);
    const app = Terminal.earshot(home);
    await app.shows('backup offline');
    app.press('l');
    await app.shows(/Kept.*behind/);
    network.fault = () => undefined;
    await app.shows(/✓ backed up.*Kept.*live +✓/s);
    expect(await has('recordings/002.wav')).toBe(true);
    expect(engine.all('notice').filter(({ message }) => /backup|reach/.test(message))).toEqual([]);
  });

  const throughService = async () => {
    const [prefix, network] = [s3.newPrefix(), await networkTo(testScope(), s3)];
    const service = await presignService(testScope(), s3, network.url);
    const home = await s3.home(
      testScope(),
      prefix,
      { 'backup.presign_url': service.url },
      { EARSHOT_PRESIGN_KEY: PRESIGN_KEY },
    );
    const restored = async () => {
      const other = await s3.home(testScope(), prefix);
      await other.json('backup', 'restore');
      return savedFiles(other);
    };
    return { prefix, network, service, home, restored };
  };

  test('through a presign service: single and multipart, expired addresses, a kill, and later changes', async () => {
    const { prefix, network, service, home, restored } = await throughService();
    const { dir } = await largeIn(home, 27);
    const expired = new Set<string>();
    service.isExpired = ({ key_base, ext }) => expired.size < expired.add(`${key_base}.${ext}`).size;
    await killAt(home, network, 7, 'onAnswer');
    const before = network.requests.splice(0).filter(({ part, status }) => part && status === 200).length;
    expect((await home.run('backup')).stdout).toContain('can only upload');
    expect(storedParts(network).length).toBeLessThanOrEqual(6 - before + 4);
    expect(await s3.uploads(prefix)).toEqual([]);
    expect(await restored()).toEqual(await savedFiles(home));

    service.isExpired = () => false;
    for (const text of ['Second.', 'Third.']) {
      writeFiles(dir, { 'transcriptions/001.md': text });
      expect(await home.json('backup')).toMatchObject({ files: 1 });
    }
    expect(await restored()).toEqual(await savedFiles(home));
    expect(await home.run('backup', 'list')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('can only upload'),
    });
    expect((await home.run('doctor')).stdout).toMatch(/^ok +backup .*can only upload/m);
  });

  test('through a presign service: too few parts, an object that is there, and a wrong key', async () => {
    const { prefix, service, home } = await throughService();
    const { id, audio } = await largeIn(home, 16);
    await s3.put(`${prefix}/${id}/transcript.md`, 'Theirs.');
    service.mostParts = 2;
    await home.json('backup');
    const key = (await s3.keys(prefix)).find((one) => one.endsWith('.wav'));
    expect((await s3.get(`${prefix}/${key}`)).equals(await readFile(audio))).toBe(true);
    expect([String(await s3.get(`${prefix}/${id}/transcript.md`)), await s3.uploads(prefix)]).toEqual([
      'Theirs.',
      [],
    ]);
    await saveIn(home, 'More', 'One.');
    home.env.EARSHOT_PRESIGN_KEY = 'wrong';
    expect(await home.run('backup')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('EARSHOT_PRESIGN_KEY'),
    });
  });
});
