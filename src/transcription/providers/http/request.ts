import { fetchOnce, networkReason } from '../../../support/network.ts';
import { formatBytes } from '../../../support/text.ts';
import { ProviderError } from '../provider.ts';
import { type Answer, throwIfFailed, withoutKey } from './failure.ts';
import { inAHurry, type Service } from './service.ts';

/** The longest piece's text, with times for every token, is a few hundred kilobytes. */
const MAX_ANSWER_BYTES = 8_000_000;

type Init = RequestInit & { readonly signal: AbortSignal };

/** One request that must succeed. Gives the body. */
export async function request(service: Service, url: string, init: Init): Promise<string> {
  const answer = await exchange(service, url, init);
  throwIfFailed(service, answer);
  return answer.body;
}

/** A health check. Not every server has the route, and `tolerate` says which refusals prove it alive. */
export async function probe(
  service: Service,
  url: string,
  signal: AbortSignal,
  tolerate = (answer: Answer) => answer.status === 404,
): Promise<void> {
  const answer = await exchange(inAHurry(service), url, { signal });
  if (!tolerate(answer)) throwIfFailed(service, answer);
}

/** One request, whatever its status. The time limit covers the body too. */
export async function exchange(service: Service, url: string, init: Init): Promise<Answer> {
  const headers = new Headers(init.headers);
  if (service.authorization) headers.set('authorization', service.authorization);
  const limit = new AbortController();
  const giveUp = () => limit.abort();
  const timer = setTimeout(giveUp, service.timeoutSeconds * 1000);
  init.signal.addEventListener('abort', giveUp);
  try {
    init.signal.throwIfAborted();
    // Audio goes only to the address that the user chose.
    const response = await fetchOnce(url, { ...init, headers, signal: limit.signal });
    return { status: response.status, headers: response.headers, body: await readBounded(response) };
  } catch (error) {
    if (init.signal.aborted) throw cancelled(service);
    if (limit.signal.aborted)
      throw new ProviderError(`${service.name} did not answer in ${service.timeoutSeconds} s.`, 'offline');
    const reason = withoutKey(service, networkReason(error, url));
    throw new ProviderError(`${service.name} is out of reach: ${reason}.`, 'offline');
  } finally {
    clearTimeout(timer);
    init.signal.removeEventListener('abort', giveUp);
  }
}

export function cancelled(service: Service): ProviderError {
  return new ProviderError(`The request to ${service.name} was cancelled.`, 'offline');
}

async function readBounded(response: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of response.body ?? []) {
    size += chunk.length;
    if (size > MAX_ANSWER_BYTES) throw new Error(`its answer is over ${formatBytes(MAX_ANSWER_BYTES)}`);
    chunks.push(chunk);
  }
  return new TextDecoder().decode(Buffer.concat(chunks));
}
