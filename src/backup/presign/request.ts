import { once } from 'node:events';
import { type Agent, type IncomingMessage, request as plainRequest } from 'node:http';
import { request as secureRequest } from 'node:https';
import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { networkReason } from '../../support/network.ts';
import { agentFor, STALL_MS } from '../agent.ts';
import { StoreError } from '../errors.ts';

/** One request that a presign service allows. */
export interface Step {
  readonly method: string;
  readonly url: string;
  readonly headers?: Readonly<Record<string, string>> | null;
  readonly expires_at?: string;
}

export interface Answer {
  readonly status: number;
  readonly etag: string | undefined;
  readonly body: string;
}

type Body = Buffer | { readonly size: number; open(): Readable };

const ATTEMPTS = 5;
const MOST_ANSWER_CHARACTERS = 16_000_000;

/** Makes requests, and tries again after a cut or a busy server. It follows no redirect. */
export class Requester {
  private readonly agents = new Map<string, Agent>();

  constructor(private readonly signal: AbortSignal | undefined) {}

  async send(step: Step, body: Body, headers: Record<string, string> = {}): Promise<Answer> {
    for (let attempt = 1; ; attempt++) {
      const answer = await this.once(step, body, headers).catch((error) => networkReason(error, step.url));
      this.signal?.throwIfAborted();
      if (typeof answer !== 'string' && answer.status < 500 && ![408, 429].includes(answer.status))
        return answer;
      const what = typeof answer === 'string' ? `is out of reach: ${answer}` : `answered ${answer.status}`;
      if (attempt === ATTEMPTS) throw new StoreError(`${new URL(step.url).host} ${what}.`, 'offline');
      await sleep(100 * 2 ** attempt * (0.5 + Math.random()), undefined, { signal: this.signal });
    }
  }

  close(): void {
    for (const agent of this.agents.values()) agent.destroy();
  }

  private async once(
    { method, url, headers }: Step,
    body: Body,
    more: Record<string, string>,
  ): Promise<Answer> {
    const { origin, protocol } = new URL(url);
    if (!this.agents.has(origin)) this.agents.set(origin, agentFor(url));
    const length = String(Buffer.isBuffer(body) ? body.length : body.size);
    const request = (protocol === 'https:' ? secureRequest : plainRequest)(url, {
      method,
      headers: { ...more, ...headers, 'content-length': length },
      agent: this.agents.get(origin),
      signal: this.signal && AbortSignal.any([this.signal]),
      timeout: STALL_MS,
    });
    request.on('timeout', () => request.destroy(new Error('it did not answer'))).on('error', () => {});
    if (Buffer.isBuffer(body)) request.end(body);
    else pipeline(body.open(), request).catch(() => {});
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    let text = '';
    for await (const chunk of response.setEncoding('utf8')) {
      text += chunk;
      if (text.length > MOST_ANSWER_CHARACTERS) throw new Error('its answer has no end');
    }
    // A refusal may come before the body has gone, whose buffer is about to be used again.
    if (!request.writableFinished) request.destroy();
    return { status: response.statusCode ?? 0, etag: response.headers.etag, body: text };
  }
}
