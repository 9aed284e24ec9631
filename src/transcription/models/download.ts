import { open, rename } from 'node:fs/promises';
import { exists, PRIVATE_FILE, sizeOf } from '../../support/files.ts';
import { fetchOnce, networkReason } from '../../support/network.ts';
import { ProviderError } from '../providers/provider.ts';
import type { Model } from './catalogue.ts';

const STALL_MS = 60_000;
const MOST_REDIRECTS = 10;

const hub = () => (process.env.HF_ENDPOINT || 'https://huggingface.co').replace(/\/+$/, '');

export function hubUrl({ repository, revision }: Model, file: string): string {
  return `${hub()}/${repository}/resolve/${revision}/${file}`;
}

/** Fetches `url` into `path`, going on from what an earlier attempt left in `path.part`. */
export async function download(
  url: string,
  path: string,
  signal: AbortSignal,
  onBytes: (bytes: number) => void = () => {},
): Promise<void> {
  if (await exists(path)) return;
  const part = `${path}.part`;
  const stalled = new AbortController();
  const watch = setTimeout(() => stalled.abort(new Error('the server stopped sending')), STALL_MS);
  const stop = () => stalled.abort(signal.reason);
  signal.addEventListener('abort', stop);
  try {
    signal.throwIfAborted();
    await receive(url, part, stalled.signal, (bytes) => {
      watch.refresh();
      onBytes(bytes);
    });
  } finally {
    clearTimeout(watch);
    signal.removeEventListener('abort', stop);
  }
  await rename(part, path);
}

async function receive(url: string, part: string, signal: AbortSignal, onBytes: (bytes: number) => void) {
  const had = (await sizeOf(part)) ?? 0;
  let response = await get(url, had, signal);
  if (response.status === 416) {
    if (response.headers.get('content-range') === `bytes */${had}`) return;
    response = await get(url, 0, signal);
  }
  if (!response.ok || !response.body) throw refusal(url, response);
  let bytes = response.status === 206 ? had : 0;
  const file = await open(part, bytes ? 'a' : 'w', PRIVATE_FILE);
  try {
    const reader = response.body.getReader();
    for (;;) {
      const { value } = await reader.read().catch(unreachable(url));
      if (!value) break;
      await file.writeFile(value);
      bytes += value.length;
      onBytes(bytes);
    }
  } finally {
    await file.close();
  }
}

/** The token goes to the hub alone, and not to the stores that it redirects to. */
async function get(first: string, from: number, signal: AbortSignal): Promise<Response> {
  const token = process.env.HF_TOKEN?.trim();
  for (let [url, hops] = [first, 0]; ; hops++) {
    const headers = {
      'accept-encoding': 'identity',
      ...(from > 0 && { range: `bytes=${from}-` }),
      ...(token &&
        URL.parse(url)?.origin === URL.parse(hub())?.origin && { authorization: `Bearer ${token}` }),
    };
    const response = await fetchOnce(url, { headers, signal }).catch(unreachable(url));
    const target = response.status >= 300 && response.status < 400 && response.headers.get('location');
    if (!target || hops === MOST_REDIRECTS) return response;
    await response.body?.cancel();
    url = new URL(target, url).href;
  }
}

function unreachable(url: string): (error: Error) => never {
  return (error) => {
    const why = networkReason(error, url).replaceAll(process.env.HF_TOKEN?.trim() || '\0', '[token]');
    const advice = why.includes('. ') ? 'The' : 'Check the network and HTTPS_PROXY; the';
    throw new ProviderError(
      `Cannot download the speech model from ${URL.parse(url)?.host ?? url}: ${why}. ${advice} download goes on from where it stopped.`,
      'offline',
    );
  };
}

function refusal(url: string, { status, headers }: Response): ProviderError {
  const what = `Cannot download the speech model: ${url} answered ${status}.`;
  if (status >= 500 || status === 429 || status === 408) {
    return new ProviderError(
      `${what} Try again later.`,
      'offline',
      Number(headers.get('retry-after')) || undefined,
    );
  }
  const check = status === 401 || status === 403 ? 'HF_TOKEN and HF_ENDPOINT' : 'HF_ENDPOINT';
  return new ProviderError(`${what} Check ${check}, or choose another from \`earshot models\`.`, 'setup');
}
