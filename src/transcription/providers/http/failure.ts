import { printable, quoted } from '../../../support/text.ts';
import { ProviderError } from '../provider.ts';
import type { Service } from './service.ts';

export interface Answer {
  readonly status: number;
  readonly headers: Headers;
  readonly body: string;
}

/** 498 is Groq out of capacity, and 499 a request that a proxy gave up. */
const PASSING = [408, 409, 425, 429, 498, 499];
const ABOUT_THE_AUDIO = [400, 413, 415, 422];

/** Decides what an answer means for the queue: see `FailureKind`. */
export function throwIfFailed(service: Service, { status, headers, body }: Answer): void {
  const { name, hint, key } = service;
  const json = parseObject(body);
  if (status < 300) {
    if (isWebPage(body))
      throw new ProviderError(`${name} answered with a web page. If that lasts, check ${hint}.`, 'offline');
    if (json?.error) throw new ProviderError(`${name} reports: ${complaintIn(service, body)}.`, 'offline');
    return;
  }
  if (status < 400) {
    const target = withoutKey(service, headers.get('location') ?? 'another address');
    throw new ProviderError(`${name} redirects to ${target}. Put the final address in ${hint}.`, 'setup');
  }
  // The service's own words are left out, because some quote part of the key.
  if (status === 401) {
    const fix = key ? `refused the key. Correct ${key.name}` : `wants a key or a password. Check ${hint}`;
    throw new ProviderError(`${name} ${fix}.`, 'setup');
  }
  const complaint = complaintIn(service, body);
  const said = `${name} answered ${status}${complaint && `: ${complaint}`}.`;
  if (body.includes('insufficient_quota')) throw new ProviderError(`${said} Add credit.`, 'setup');
  if (status >= 500 || PASSING.includes(status))
    throw new ProviderError(said, 'offline', retryAfterSeconds(headers.get('retry-after')));
  if (ABOUT_THE_AUDIO.includes(status) && !/model|language|api.key/i.test(complaint))
    throw new ProviderError(`${said} For a take, \`earshot retry\` sends it again.`, 'take');
  const where = /language/i.test(complaint) ? 'transcription.language' : hint;
  throw new ProviderError(`${said} Check ${where}.`, 'setup');
}

/** `Retry-After` is a number of seconds or a date. */
export function retryAfterSeconds(header: string | null, now = Date.now()): number | undefined {
  if (!header?.trim()) return undefined;
  const seconds = /[a-z]{3}/i.test(header) ? (Date.parse(header) - now) / 1000 : Number(header);
  return Number.isFinite(seconds) ? Math.max(0, seconds) : undefined;
}

export function parseObject(body: string): Record<string, unknown> | undefined {
  try {
    const value = JSON.parse(body);
    return typeof value === 'object' && value !== null ? value : undefined;
  } catch {
    return undefined;
  }
}

/** What the service says is wrong, in any of the usual shapes. Empty when it says nothing readable. */
export function complaintIn(service: Service, body: string): string {
  const json = parseObject(body);
  if (!json) return isWebPage(body) ? '' : quoted(withoutKey(service, body));
  const found = json.error ?? json.detail ?? json.message ?? '';
  const words = (found as { message?: unknown }).message ?? found;
  return quoted(withoutKey(service, typeof words === 'string' ? words : JSON.stringify(words)));
}

/** Another program's words, fit for one line of a log: short, printable and without the key. */
export function withoutKey({ authorization }: Service, words: string): string {
  const secret = authorization?.split(' ')[1];
  const safe = secret ? words.replaceAll(secret, '[key]') : words;
  return printable(safe.trim().slice(0, 240)).replace(/\.$/, '');
}

function isWebPage(body: string): boolean {
  return /^\s*<(!doctype|!--|\?xml|html|head|body|title|meta|h1)/i.test(body);
}
