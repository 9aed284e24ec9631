import type { Settings } from '../../../config/schema.ts';
import { readSecret, type SecretName } from '../../../config/secrets.ts';
import { messageOf } from '../../../support/errors.ts';
import { ProviderError } from '../provider.ts';

/** A transcription service, as far as requests and their errors need to know it. */
export interface Service {
  /** Begins a sentence: `whisper-server at localhost:8080`. */
  readonly name: string;
  /** Has no trailing slash and no password. */
  readonly base: string;
  /** The settings to look at when it refuses. */
  readonly hint: string;
  readonly timeoutSeconds: number;
  readonly key?: Key;
  readonly authorization?: string;
}

export interface Key {
  readonly name: SecretName;
  readonly value: string;
}

interface ServiceOptions {
  readonly title: string;
  readonly address: string;
  readonly hint: string;
  readonly key?: Key;
}

const CHECK_SECONDS = 10;

export function describeService(settings: Settings, { title, address, hint, key }: ServiceOptions): Service {
  const url = URL.parse(address);
  if (!url)
    throw new ProviderError(
      `${title} has no valid address, so nothing is sent. Check ${hint} in config.json.`,
      'setup',
    );
  // A reverse proxy's password may stand in the address, where fetch refuses it.
  const login =
    url.username && process.getBuiltinModule('node:querystring').unescape(`${url.username}:${url.password}`);
  const basic = login ? `Basic ${Buffer.from(login).toString('base64')}` : undefined;
  return {
    name: `${title} at ${url.host}`,
    base: `${url.origin}${url.pathname}`.replace(/\/+$/, ''),
    hint,
    timeoutSeconds: settings['transcription.timeout_seconds'],
    key,
    authorization: key ? `Bearer ${key.value}` : basic,
  };
}

/** The same service with the shorter patience of a health check. */
export function inAHurry(service: Service): Service {
  return { ...service, timeoutSeconds: Math.min(service.timeoutSeconds, CHECK_SECONDS) };
}

/** Read for each request, so that a corrected key needs no restart. */
export async function readKey(name: SecretName): Promise<Key | undefined> {
  const value = await readSecret(name).catch((error) => {
    throw new ProviderError(messageOf(error), 'setup');
  });
  // The error of fetch about such a header would quote it.
  if (value && !/^[\x21-\x7e]+$/.test(value))
    throw new ProviderError(
      `${name} has spaces or other characters that no key has. Enter it again.`,
      'setup',
    );
  return value ? { name, value } : undefined;
}

export function missingKey(title: string, name: SecretName): ProviderError {
  return new ProviderError(`${title} needs a key. Set ${name}, or enter it on the settings screen.`, 'setup');
}
