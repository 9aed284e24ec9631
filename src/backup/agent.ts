import { Agent } from 'node:http';
import { Agent as SecureAgent } from 'node:https';
import { HttpsProxyAgent } from 'https-proxy-agent';
import { proxyFor } from '../support/network.ts';

export const CONNECT_MS = 10_000;
/** A connection on which nothing moves for this long is given up. */
export const STALL_MS = 60_000;

/** Keeps its connections open, and goes through the user's proxy. */
export function agentFor(url: string): Agent {
  const proxy = proxyFor(url);
  const options = { keepAlive: true };
  if (proxy) return new HttpsProxyAgent(proxy, options);
  return url.startsWith('https:') ? new SecureAgent(options) : new Agent(options);
}
