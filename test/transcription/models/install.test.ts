import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { dirname } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import {
  findModel,
  isInstalled,
  type Model,
  modelPath,
} from '../../../src/transcription/models/catalogue.ts';
import { installModel } from '../../../src/transcription/models/install.ts';
import { startProxy } from '../../support/proxy.ts';
import { testScope } from '../../support/test-scope.ts';

const NAME = 'parakeet-tdt-0.6b-v3';
const FILE = Buffer.concat([Buffer.from('GGUF'), randomBytes(400_000)]);
const install = (name = NAME) => installModel(name, new AbortController().signal);
const isWhole = () => readFileSync(modelPath(NAME)).equals(FILE);

const MODEL = Object.assign(findModel(NAME) as Model, {
  files: [{ name: 'weights.gguf', sha256: createHash('sha256').update(FILE).digest('hex') }],
});

afterEach(() => vi.unstubAllEnvs());

/** A hub with one model, and an empty cache. */
async function startHub() {
  const scope = testScope();
  const hub = {
    body: FILE,
    status: 200,
    ranges: true,
    breakAt: 0,
    gets: [] as number[],
    stop() {},
    movedTo: '',
    tokens: [] as unknown[],
    url: '',
  };
  const server = createServer(({ url = '', headers }, response) => {
    hub.tokens.push(headers.authorization);
    if (hub.movedTo && !url.includes('/moved/'))
      return response.writeHead(307, { location: `/moved${url}` }).end();
    if (hub.movedTo) return response.writeHead(302, { location: hub.movedTo + url }).end();
    const known =
      url.endsWith(`/${MODEL.repository}/resolve/${MODEL.revision}/weights.gguf`) || url.includes('/openai/');
    if (!known || hub.status !== 200) return response.writeHead(known ? hub.status : 404).end();
    const from = hub.ranges ? Number(/\d+/.exec(headers.range ?? '0')) : 0;
    hub.gets.push(from);
    response.writeHead(from ? 206 : 200, { 'content-length': hub.body.length - from });
    if (!hub.breakAt) return response.end(hub.body.subarray(from));
    response.write(hub.body.subarray(0, hub.breakAt));
    hub.breakAt = 0;
    hub.stop = () => response.destroy();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const close = () => server.close().closeAllConnections();
  scope.defer(close);
  hub.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  vi.stubEnv('HF_ENDPOINT', `${hub.url}/`);
  vi.stubEnv('XDG_CACHE_HOME', scope.folder());
  return Object.assign(hub, { close });
}

test('two at once make one download, and leave a private file and no litter', async () => {
  const hub = await startHub();
  await Promise.all([install(), install()]);
  expect([hub.gets, isWhole()]).toEqual([[0], true]);
  expect(readdirSync(dirname(modelPath(NAME)))).toEqual([`${NAME}.gguf`, `${NAME}.gguf.json`]);
  expect(statSync(modelPath(NAME)).mode & 0o777).toBe(0o600);
});

test.each([true, false])('goes on after a broken download; the server takes ranges: %s', async (ranges) => {
  const hub = Object.assign(await startHub(), { breakAt: 100_000, ranges });
  const broken = installModel(NAME, new AbortController().signal, () => hub.stop());
  await expect(broken).rejects.toMatchObject({ kind: 'offline' });
  expect(isInstalled(NAME)).toBe(false);
  await install();
  expect([(hub.gets[1] as number) > 0, isWhole()]).toEqual([ranges, true]);
});

test.each([NAME, 'whisper-tiny'])('discards a download of %s with the wrong hash', async (name) => {
  const hub = await startHub();
  hub.body = FILE.subarray(0, -1);
  await expect(install(name)).rejects.toThrow('arrived damaged');
  expect(readdirSync(dirname(modelPath(name)))).toEqual([]);
});

test('fetches a model again when one byte of it has changed', async () => {
  const hub = await startHub();
  await install();
  await install();
  expect(hub.gets).toHaveLength(1);
  writeFileSync(modelPath(NAME), FILE.with(200_000, (FILE[200_000] as number) ^ 1));
  await install();
  expect(isWhole()).toBe(true);
});

test('tells a fault that may pass from one that needs the user', async () => {
  const hub = await startHub();
  hub.status = 503;
  await expect(install()).rejects.toMatchObject({ kind: 'offline' });
  hub.status = 404;
  await expect(install()).rejects.toMatchObject({ kind: 'setup' });
  await expect(install('whisper-huge')).rejects.toMatchObject({ kind: 'setup' });
  hub.close();
  await expect(install()).rejects.toMatchObject({
    kind: 'offline',
    message: expect.stringContaining('network'),
  });
});

test('follows redirects, shows the token to the hub alone, and still checks what arrives', async () => {
  const store = Object.assign(await startHub(), { body: FILE.subarray(0, -1) });
  const hub = Object.assign(await startHub(), { movedTo: store.url });
  vi.stubEnv('HF_TOKEN', 'hf_secret');
  await expect(install()).rejects.toThrow('arrived damaged');
  expect([hub.tokens, store.tokens]).toEqual([['Bearer hf_secret', 'Bearer hf_secret'], [undefined]]);
  store.body = FILE;
  await install();
  expect(isWhole()).toBe(true);
});

test('goes through the proxy when that is the only way out', async () => {
  const hub = await startHub();
  const proxy = await startProxy(testScope(), hub.url);
  vi.stubEnv('HF_ENDPOINT', 'http://hub.invalid');
  vi.stubEnv('http_proxy', proxy.address);
  await install();
  expect([proxy.asked, isWhole()]).toEqual([['hub.invalid'], true]);
});
