// Every request that leaves the machine goes through here, and so through the user's proxy.
import { isIP } from 'node:net';
import { getProxyForUrl } from 'proxy-from-env';
import type { Dispatcher } from 'undici';
import { EarshotError, errnoOf, reasonOf } from './errors.ts';

const REASONS: Readonly<Record<string, string>> = {
  ECONNREFUSED: 'nothing is listening there',
  ECONNRESET: 'the connection was cut',
  EPIPE: 'the connection was cut',
  UND_ERR_SOCKET: 'the connection was cut',
  UND_ERR_CONNECT_TIMEOUT: 'it did not take the connection',
  EPROTO: 'it does not speak HTTPS',
  ENOTFOUND: 'its name is not known',
  EAI_AGAIN: 'its name cannot be looked up',
  ENETUNREACH: 'there is no network',
  EHOSTUNREACH: 'there is no route to it',
};
const UNTRUSTED = /SELF_SIGNED|UNABLE_TO_(VERIFY|GET_ISSUER)|CERT_UNTRUSTED/;

const dispatchers = new Map<string, Dispatcher>();

/** By `HTTPS_PROXY`, `HTTP_PROXY`, `ALL_PROXY` and `NO_PROXY`, in either case. This machine itself needs none. */
export function proxyFor(url: string): string | undefined {
  const { hostname, protocol, host } = new URL(url.replace(/^ws/i, 'http'));
  if (/^(.+\.)?localhost\.?$|^\[::1?\]$/.test(hostname) || (isIP(hostname) && /^(127|0)\./.test(hostname)))
    return undefined;
  const found = getProxyForUrl(`${protocol}//${host}`);
  // A bare `host:port` is an HTTP proxy, whatever it carries.
  const isBare = Object.entries(process.env).some(
    ([name, value]) => /_proxy$/i.test(name) && found === `${protocol}//${value}`,
  );
  const proxy = isBare ? found.replace(/^https/, 'http') : found;
  if (!proxy || /^https?:$/.test(URL.parse(proxy)?.protocol ?? '')) return proxy || undefined;
  throw new EarshotError(
    `the proxy that the environment names is no HTTP proxy. Set HTTPS_PROXY to one, or add ${hostname} to NO_PROXY`,
  );
}

/** `fetch`, through the proxy if there is one. The caller follows redirects, since each may need another way. */
export async function fetchOnce(url: string, init: RequestInit): Promise<Response> {
  return fetch(url, { ...init, redirect: 'manual', dispatcher: await dispatcherFor(url) } as RequestInit);
}

/** Why a request to `url` failed, as a clause. */
export function networkReason(error: unknown, url: string): string {
  let cause = error;
  while (cause instanceof Error && cause.cause) cause = cause.cause;
  if (cause instanceof EarshotError) return cause.message;
  const code = errnoOf(cause) ?? '';
  if (UNTRUSTED.test(code))
    return 'its certificate is not trusted. If you know who signed it, name their certificate file in NODE_EXTRA_CA_CERTS';
  const proxy = URL.canParse(url) && proxyFor(url);
  return `${REASONS[code] ?? reasonOf(cause)}${proxy ? `, by way of the proxy ${new URL(proxy).host}` : ''}`;
}

async function dispatcherFor(url: string): Promise<Dispatcher | undefined> {
  const uri = proxyFor(url);
  if (!uri) return undefined;
  const { default: undici } = await import('undici');
  // Many proxies allow tunnels only to port 443, so plain HTTP is handed over as it is.
  const dispatcher = dispatchers.get(uri) ?? new undici.ProxyAgent({ uri, proxyTunnel: false });
  dispatchers.set(uri, dispatcher);
  return dispatcher;
}
