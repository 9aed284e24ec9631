import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { fetchOnce, networkReason, proxyFor } from '../../src/support/network.ts';
import { startProxy } from './proxy.ts';
import { testScope } from './test-scope.ts';
import { describeWith, exec } from './tools.ts';

afterEach(() => vi.unstubAllEnvs());

test('a proxy serves all but this machine and what NO_PROXY names', () => {
  vi.stubEnv('https_proxy', 'gate.invalid:3128');
  vi.stubEnv('no_proxy', '.inside.invalid');
  const hosts = ['api.invalid', 'a.inside.invalid', 'localhost:8080', '127.0.0.5', '[::1]'];
  expect(hosts.map((host) => proxyFor(`https://${host}/`))).toEqual([
    'http://gate.invalid:3128',
    undefined,
    undefined,
    undefined,
    undefined,
  ]);
  vi.stubEnv('https_proxy', 'socks5://gate.invalid');
  expect(() => proxyFor('https://api.invalid')).toThrow('no HTTP proxy');
});

describeWith(['openssl'], 'a proxy', () => {
  test('HTTPS is tunnelled, and a certificate that is not trusted is named as the cause', async () => {
    const scope = testScope();
    const pem = join(scope.folder(), 'both.pem');
    await exec('openssl', [
      ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=api.invalid'.split(' '),
      '-keyout',
      pem,
      '-out',
      pem,
    ]);
    const server = createServer({ key: readFileSync(pem), cert: readFileSync(pem) }).listen(0, '127.0.0.1');
    await once(server, 'listening');
    scope.defer(() => server.close());
    const proxy = await startProxy(scope, `https://127.0.0.1:${(server.address() as AddressInfo).port}`);
    vi.stubEnv('https_proxy', `http://${proxy.address}`);
    const url = 'https://api.invalid/';
    expect(await fetchOnce(url, {}).catch((error) => networkReason(error, url))).toContain(
      'NODE_EXTRA_CA_CERTS',
    );
    expect(proxy.asked).toEqual(['api.invalid:443']);
  });
});
