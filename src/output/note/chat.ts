import { createHash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { complaintIn, parseObject, retryAfterSeconds } from '../../transcription/providers/http/failure.ts';
import { exchange } from '../../transcription/providers/http/request.ts';
import { describeService, readKey, type Service } from '../../transcription/providers/http/service.ts';

export interface Question<Value> {
  readonly name: string;
  readonly instruction: string;
  /** Undefined when the reply is of no use. */
  read(reply: string): Value | undefined;
}

export type Chat = <Value>(question: Question<Value>, material: string) => Promise<Value>;

const AT_ONCE = 4;
/** A reply that goes on past this is a loop. */
const MAX_LOCAL_TOKENS = 1200;
const ATTEMPTS = 4;
const MAX_WAIT_SECONDS = 60;
const MAX_REPLY_LENGTH = 20_000;
const MAX_REMEMBERED = 200;
const HINT = 'note.url and note.model';

/** Good replies by request, so that a growing session pays only for its new part. */
const remembered = new Map<string, string>();

/** Once the service itself has failed, the questions still waiting fail too, without being sent. */
export function openChat(settings: Settings, signal = new AbortController().signal): Chat {
  const isLocal = isLocalService(settings['note.url']);
  // A local server answers one at a time, and the time limits of the others would run meanwhile.
  const lines: Promise<unknown>[] = Array(isLocal ? 1 : AT_ONCE).fill(Promise.resolve());
  let failure: unknown;
  const send = (body: string) => {
    const reply = (lines.shift() as Promise<unknown>).then(async () => {
      if (failure) throw failure;
      return complete(await serviceOf(settings), body, signal);
    });
    lines.push(reply.catch((error) => (failure ??= error)));
    return reply;
  };
  return async ({ name, instruction, read }, material) => {
    const messages = [
      { role: 'system', content: instruction },
      { role: 'user', content: material },
    ];
    // Thinking would fill a small context, and take minutes on a processor. Cloud services refuse fields that they lack.
    const local = isLocal && { reasoning_effort: 'none', max_tokens: MAX_LOCAL_TOKENS };
    const body = JSON.stringify({ model: settings['note.model'], messages, stream: false, ...local });
    const id = createHash('sha256').update(settings['note.url']).update(body).digest('hex');
    const reply = remembered.get(id) ?? (await send(body));
    // A small model may hand a transcript back as it came.
    const value = reply.trim() === material.trim() && material.includes('\n') ? undefined : read(reply);
    if (value === undefined)
      throw new EarshotError(
        `The model gave no usable ${name}${reply ? '' : ': its reply was empty or cut off. Try another note.model, or a lower note.part_characters'}.`,
      );
    if (remembered.set(id, reply).size > MAX_REMEMBERED)
      remembered.delete(remembered.keys().next().value ?? '');
    return value;
  };
}

function isLocalService(url: string): boolean {
  return /^(https?:\/\/)?(localhost|127\.|\[::1\]|10\.|192\.168\.|[^/]*(\.local\b|:11434))/i.test(url);
}

async function serviceOf(settings: Settings): Promise<Service> {
  const key = await readKey('EARSHOT_SUMMARY_KEY');
  const service = describeService(settings, {
    title: 'The chat service',
    address: settings['note.url'],
    hint: HINT,
    key,
  });
  return { ...service, timeoutSeconds: settings['note.timeout_seconds'] };
}

async function complete(service: Service, body: string, signal: AbortSignal): Promise<string> {
  const init = { method: 'POST', headers: { 'content-type': 'application/json' }, body, signal };
  for (let attempt = 1; ; attempt++) {
    const answer = await exchange(service, endpointOf(service.base), init);
    if (
      [400, 422].includes(answer.status) &&
      /reasoning|think|max_tokens/i.test(answer.body) &&
      body.includes('"reasoning_effort":')
    ) {
      const { reasoning_effort: _, max_tokens: __, ...plain } = JSON.parse(body);
      return complete(service, JSON.stringify(plain), signal);
    }
    const wait = retryAfterSeconds(answer.headers.get('retry-after')) ?? attempt;
    const busy = answer.status === 429 || answer.status === 503;
    if (!busy || attempt === ATTEMPTS || wait > MAX_WAIT_SECONDS) return replyIn(service, answer);
    await sleep(wait * 1000, undefined, { signal }).catch(() => {});
  }
}

/** People give the host alone, the base address or the whole endpoint. */
function endpointOf(base: string): string {
  if (base.endsWith('/chat/completions')) return base;
  return `${base}${new URL(base).pathname === '/' ? '/v1' : ''}/chat/completions`;
}

function replyIn(service: Service, { status, body }: { status: number; body: string }): string {
  // The service's own words are left out, because some quote part of the key.
  if (status === 401) throw new EarshotError(`${service.name} wants another key. Set EARSHOT_SUMMARY_KEY.`);
  const choices = parseObject(body)?.choices as
    | { message?: { content?: unknown }; finish_reason?: unknown }[]
    | undefined;
  const message = choices?.[0]?.message;
  if (status < 300 && message) {
    // Half a summary would pass for a whole one.
    if (choices?.[0]?.finish_reason === 'length') return '';
    const { content } = message;
    return typeof content === 'string' ? content.replace(/^.*<\/think>/s, '').slice(0, MAX_REPLY_LENGTH) : '';
  }
  const complaint = complaintIn(service, body);
  const what = status < 300 ? 'sent no chat completion' : `answered ${status}`;
  const where = /context|too (long|large)/i.test(complaint) ? 'note.part_characters' : HINT;
  throw new EarshotError(`${service.name} ${what}${complaint && `: ${complaint}`}. Check ${where}.`);
}
