import { afterEach, describe, expect, test, vi } from 'vitest';
import { DEFAULTS, type Settings } from '../../../src/config/schema.ts';
import { writeSecret } from '../../../src/config/secrets.ts';
import { openAiModel } from '../../../src/transcription/providers/openai-model.ts';
import { type Piece, ProviderError } from '../../../src/transcription/providers/provider.ts';
import { REMOTE_PROVIDERS } from '../../../src/transcription/providers/remote.ts';
import type { Fault } from '../../support/mock-service.ts';
import {
  groqService,
  jobsService,
  MOCK_KEY,
  openAiService,
  type Service,
  whisperServer,
} from '../../support/services.ts';
import { testScope } from '../../support/test-scope.ts';
import { until } from '../../support/wait.ts';

const signal = new AbortController().signal;
const piece = (more: Partial<Piece> = {}): Piece => ({
  samples: new Float32Array(32_000).fill(0.25),
  signal,
  ...more,
});
const IMPATIENT = { 'transcription.timeout_seconds': 1 };

afterEach(() => vi.unstubAllEnvs());

async function providerFor(service: Service, more: Partial<Settings> = {}) {
  const env = { EARSHOT_HOME: testScope().folder(), GROQ_API_KEY: '', OPENAI_API_KEY: '', ...service.env };
  for (const [name, value] of Object.entries(env)) vi.stubEnv(name, value);
  const settings = { ...DEFAULTS, ...service.settings, ...more };
  const create = await REMOTE_PROVIDERS[settings['transcription.provider']]?.();
  if (!create) throw new Error('There is no such provider.');
  return create(settings);
}

async function failureOf(attempt: Promise<unknown>): Promise<ProviderError> {
  const outcome = await attempt.catch((error) => error);
  expect(outcome).toBeInstanceOf(ProviderError);
  return outcome as ProviderError;
}

describe.each([
  ['local', whisperServer],
  ['groq', groqService],
  ['openai', openAiService],
  ['jobs', jobsService],
])('%s', (_, start) => {
  test('checks without audio, then sends 16 kHz mono and gets timed text', async () => {
    const service = await start(testScope());
    service.hear = () => 'Grüße, 你好.';
    const provider = await providerFor(service);
    await provider.check(signal);
    expect(service.requests.map(({ method }) => method)).toEqual(['GET']);
    expect((await provider.recognize(piece())).segments).toEqual([
      { start: 0, end: 2, text: 'Grüße, 你好.' },
    ]);
    expect(
      service.uploads.map(({ file }) => [file.readUInt32LE(24), file.length, file.readInt16LE(44)]),
    ).toEqual([[16_000, 64_044, 8192]]);
  });

  test('is offline after one try at each passing fault, and works afterwards', async () => {
    const service = await start(testScope());
    const provider = await providerFor(service);
    const impatient = await providerFor(service, IMPATIENT);
    const faults: [Fault, RegExp][] = [
      ['hang', /did not answer in 1 s/],
      ['stall', /did not answer in 1 s/],
      ['reset', /connection was cut/],
      ['flood', /over 8 MB/],
      ['429', /429: “Rate limit reached/],
      ['500', /500: “failed to process audio/],
      ['html', /web page/],
      ['error-in-200', /failed to process audio/],
      [{ status: 502, body: '<html><h1>Bad Gateway</h1>' }, /answered 502\.$/],
    ];
    for (const [fault, message] of faults) {
      service.fault = fault;
      const silent = fault === 'hang' || fault === 'stall';
      const before = service.requests.length;
      const error = await failureOf((silent ? impatient : provider).recognize(piece()));
      expect(error).toMatchObject({ kind: 'offline', message: expect.stringMatching(message) });
      expect(error.retryAfterSeconds).toBe(fault === '429' ? 1 : undefined);
      if (silent) continue;
      expect(service.requests.length).toBe(before + 1);
      expect((await failureOf(provider.check(signal))).kind).toBe('offline');
    }
    service.fault = undefined;
    await service.down();
    expect((await failureOf(provider.check(signal))).message).toMatch(/127\.0\.0\.1:\d+ is out of reach/);
    await service.up();
    expect((await provider.recognize(piece())).segments[0]?.text).toBe('Piece 1.');
  });

  test('tells refusals of the audio from refusals that need the user', async () => {
    const service = await start(testScope());
    const provider = await providerFor(service);
    const kindAfter = async (status: number, message: string) => {
      service.fault = { status, body: { error: { message } } };
      return (await failureOf(provider.recognize(piece()))).kind;
    };
    expect(await kindAfter(400, 'Audio file is too short')).toBe('take');
    expect(await kindAfter(413, 'Too large')).toBe('take');
    expect(await kindAfter(400, 'unsupported language: xx')).toBe('setup');
    expect(await kindAfter(429, 'insufficient_quota')).toBe('setup');
    for (const status of [401, 402, 403, 404]) expect(await kindAfter(status, 'No')).toBe('setup');
  });

  test('does not follow a redirect with the audio', async () => {
    const [service, elsewhere] = [await start(testScope()), await start(testScope())];
    service.fault = { status: 307, headers: { location: elsewhere.url }, body: '' };
    const error = await failureOf((await providerFor(service)).recognize(piece()));
    expect(error).toMatchObject({ kind: 'setup', message: expect.stringContaining(elsewhere.url) });
    expect(elsewhere.requests).toEqual([]);
  });

  test('gives up at once when cancelled', async () => {
    const service = await start(testScope());
    service.fault = 'hang';
    const cancel = new AbortController();
    const attempt = failureOf((await providerFor(service)).recognize(piece({ signal: cancel.signal })));
    await until('the upload', () => service.requests.length);
    cancel.abort();
    expect((await attempt).message).toMatch(/cancelled/);
  });
});

describe.each([
  ['GROQ_API_KEY', groqService],
  ['OPENAI_API_KEY', openAiService],
] as const)('%s', (name, start) => {
  test('a wrong key stops, is never quoted, and can be corrected while running', async () => {
    const service = await start(testScope());
    const provider = await providerFor(service);
    for (const key of ['wrong-secret', 'wrong\nsecret', 'wrong-secret…', '']) {
      vi.stubEnv(name, key);
      for (const attempt of [() => provider.check(signal), () => provider.recognize(piece())]) {
        const error = await failureOf(attempt());
        expect(error).toMatchObject({ kind: 'setup', message: expect.stringContaining(name) });
        expect(error.message).not.toContain('secret');
      }
    }
    await writeSecret(name, MOCK_KEY);
    expect((await provider.recognize(piece())).language).toBe('en');
  });

  test("a service's complaint loses the key and any escape sequence", async () => {
    const service = await start(testScope());
    service.fault = { status: 500, body: `\x1b[2Jno quota for ${MOCK_KEY}` };
    const error = await failureOf((await providerFor(service)).recognize(piece()));
    expect(error.message).toMatch(/500: “\^\[\[2Jno quota for \[key\]”\.$/);
  });

  test('passes on the language and the prompt, and the longest piece fits', async () => {
    const service = await start(testScope());
    const provider = await providerFor(service);
    const samples = new Float32Array(provider.maxPieceSeconds * 16_000);
    await provider.recognize(piece({ samples, language: 'de', prompt: `${'ü'.repeat(600)} Kubernetes` }));
    expect(service.uploads[0]?.fields).toMatchObject({
      language: 'de',
      prompt: expect.stringMatching(/^ü+ Kubernetes$/),
    });
  });
});

describe('local', () => {
  test('asks for detection, and keeps words whole in a long sentence', async () => {
    const service = await whisperServer(testScope());
    const sentence = 'Incomprehensibilities '.repeat(6).trim();
    service.hear = () => sentence;
    const { segments } = await (await providerFor(service)).recognize(piece());
    expect(segments.map(({ text }) => text).join(' ')).toBe(sentence);
    expect(service.uploads[0]?.fields.language).toBe('auto');
  });

  test('silence gives no text, and an unknown language stops', async () => {
    const service = await whisperServer(testScope());
    service.hear = () => '';
    const provider = await providerFor(service);
    expect((await provider.recognize(piece())).segments).toEqual([]);
    expect((await failureOf(provider.recognize(piece({ language: 'xx' })))).kind).toBe('setup');
  });

  test('takes the address as people write it', async () => {
    const service = await whisperServer(testScope());
    for (const url of [
      `${service.url}/`,
      `${service.url}/inference`,
      service.url.replace('//', '//me:p%40ss@'),
    ]) {
      const provider = await providerFor(service, {
        'transcription.server_url': url,
        'transcription.inference_path': 'inference',
      });
      await provider.recognize(piece());
    }
    expect(service.uploads.map(({ authorization }) => authorization)).toEqual([
      undefined,
      undefined,
      `Basic ${btoa('me:p@ss')}`,
    ]);
  });

  test('a wrong path or an empty address names the setting', async () => {
    const service = await whisperServer(testScope());
    for (const wrong of [{ 'transcription.inference_path': '/asr' }, { 'transcription.server_url': '' }]) {
      const error = await failureOf((await providerFor(service, wrong)).recognize(piece()));
      expect(error).toMatchObject({
        kind: 'setup',
        message: expect.stringContaining(Object.keys(wrong).join()),
      });
    }
  });
});

describe('openai', () => {
  test('takes a bare host or the whole endpoint', async () => {
    const service = await openAiService(testScope());
    for (const url of [service.url, `${service.url}/v1/`, `${service.url}/v1/audio/transcriptions`])
      await (await providerFor(service, { 'transcription.openai_url': url })).recognize(piece());
    expect(service.uploads).toHaveLength(3);
  });

  test.each([
    ['gpt-4o-transcribe', ['json', 'json']],
    ['untimed', ['verbose_json', 'json', 'json']],
  ])('does without times from %s', async (model, formats) => {
    const service = await openAiService(testScope());
    const provider = await providerFor(service, { 'transcription.openai_model': model });
    await provider.recognize(piece());
    expect((await provider.recognize(piece())).segments).toEqual([{ start: 0, end: 2, text: 'Piece 2.' }]);
    expect(service.requests.map(({ fields }) => fields.response_format)).toEqual(formats);
  });
});

describe('jobs', () => {
  test('after a slow job, the next try waits for it and uploads nothing', async () => {
    const service = await jobsService(testScope());
    let finish = (_: string) => {};
    service.hear = () => new Promise((resolve) => (finish = resolve));
    const error = await failureOf((await providerFor(service, IMPATIENT)).recognize(piece()));
    expect(error.kind).toBe('offline');
    finish('At last.');
    expect((await (await providerFor(service)).recognize(piece())).segments[0]?.text).toBe('At last.');
    expect(service.uploads).toHaveLength(1);
  });

  test('a job that never moves again is given up, and the piece is sent again', async () => {
    const service = await jobsService(testScope());
    service.hear = (_, count) => (count === 1 ? new Promise(() => {}) : 'Again.');
    const provider = await providerFor(service, IMPATIENT);
    const heard = await until('the text', () => provider.recognize(piece()).catch(() => undefined));
    expect(heard.segments[0]?.text).toBe('Again.');
    expect(service.uploads).toHaveLength(2);
  });

  test('a job that the service forgot is sent again', async () => {
    const service = await jobsService(testScope());
    service.hear = (_, count) => (count === 1 ? new Promise(() => service.forgetJobs()) : 'Again.');
    const provider = await providerFor(service);
    expect((await failureOf(provider.recognize(piece()))).kind).toBe('offline');
    expect((await provider.recognize(piece())).segments[0]?.text).toBe('Again.');
  });

  test("a failed job fails the take with the service's reason", async () => {
    const service = await jobsService(testScope());
    service.hear = () => Promise.reject(new Error('CUDA out of memory'));
    const error = await failureOf((await providerFor(service)).recognize(piece()));
    expect(error).toMatchObject({ kind: 'take', message: expect.stringContaining('CUDA out of memory') });
  });
});

test.each([
  ['https://api.openai.com/v1', 'gpt-transcribe'],
  ['http://localhost:8000/v1', 'whisper-1'],
])('the default model at %s is %s', (url, model) => {
  expect(openAiModel({ ...DEFAULTS, 'transcription.openai_url': url })).toBe(model);
});

test('gpt-transcribe gets the languages and the vocabulary as lists', async () => {
  const service = await openAiService(testScope());
  const provider = await providerFor(service, {
    'transcription.openai_model': 'gpt-transcribe',
    'transcription.vocabulary': ['Zorblat'],
  });
  await provider.recognize(piece({ language: 'de' }));
  expect(service.uploads[0]?.fields).toEqual({
    model: 'gpt-transcribe',
    response_format: 'json',
    'languages[]': 'de',
    'keywords[]': 'Zorblat',
  });
});
