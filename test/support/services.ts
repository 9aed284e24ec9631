import type { Settings } from '../../src/config/schema.ts';
import { type MockReply, type MockRequest, MockService } from './mock-service.ts';
import type { Scope } from './scope.ts';

/** A running mock, and what points Earshot at it. */
export interface Service extends MockService {
  readonly settings: Partial<Settings>;
  /** The same settings as `--set` arguments. */
  readonly args: readonly string[];
  readonly env: Readonly<Record<string, string>>;
}

export const MOCK_KEY = 'key-of-the-mock-5f1c9a';
const MAX_UPLOAD_BYTES = 25_000_000;

/** whisper.cpp's server. Statuses, bodies and quirks are those seen from version 1.9.3. */
export async function whisperServer(scope: Scope): Promise<Service> {
  const mock: MockService = new MockService(scope, async (request) => {
    const route = `${request.method} ${request.path}`;
    if (route === 'GET /health') return { body: { status: 'ok' } };
    if (route !== 'POST /inference') return { status: 404, body: `File Not Found (${request.path})` };
    const heard = await mock.transcribe(request);
    if (!heard) return { status: 400, body: 'Invalid request' };
    const { response_format, token_timestamps, split_on_word } = request.fields;
    if (response_format !== 'verbose_json') return { body: { text: ` ${heard.text}\n` } };
    if (request.fields.language === 'xx')
      return {
        status: 500,
        body: '500 Internal Server Error\nbasic_string: construction from null is not valid',
      };
    if (!heard.text) {
      const segments = [{ id: 0, text: ' [BLANK_AUDIO]', start: 0, end: 10 }];
      return { body: { language: 'english', duration: heard.seconds, text: ' [BLANK_AUDIO]\n', segments } };
    }
    const cutsWords = token_timestamps !== 'false' && split_on_word !== 'true';
    const texts = ` ${heard.text}`.match(cutsWords ? /.{1,60}/gs : /.+/gs) ?? [];
    const step = heard.seconds / texts.length;
    const segments = texts.map((text, id) => ({ id, text, start: id * step, end: (id + 1) * step }));
    const text = texts.map((line) => `${line}\n`).join('');
    return { body: { task: 'transcribe', language: 'english', duration: heard.seconds, text, segments } };
  });
  await mock.up();
  return pointedAt(mock, { 'transcription.provider': 'local', 'transcription.server_url': mock.url });
}

export async function groqService(scope: Scope): Promise<Service> {
  const mock: MockService = new MockService(scope, (request) =>
    Buffer.byteLength(request.fields.prompt ?? '') > 896
      ? refusal(400, 'prompt length must be 896 characters or fewer', 'invalid_prompt')
      : openAiRoutes(mock, request, '/openai/v1', ['whisper-large-v3-turbo', 'whisper-large-v3']),
  );
  await mock.up();
  return pointedAt(
    mock,
    { 'transcription.provider': 'groq' },
    { GROQ_BASE_URL: mock.url, GROQ_API_KEY: MOCK_KEY },
  );
}

/** Of its models only `whisper-1` gives times. */
export async function openAiService(scope: Scope): Promise<Service> {
  const mock: MockService = new MockService(scope, (request) =>
    openAiRoutes(mock, request, '/v1', ['whisper-1', 'gpt-4o-transcribe', 'gpt-transcribe', 'untimed']),
  );
  await mock.up();
  const settings = {
    'transcription.provider': 'openai',
    'transcription.openai_url': `${mock.url}/v1`,
  } as const;
  return pointedAt(mock, settings, { OPENAI_API_KEY: MOCK_KEY });
}

/** A job is `processing` until `hear` has answered, and `failed` if that throws. */
export async function jobsService(scope: Scope): Promise<Service & { forgetJobs(): void }> {
  const jobs = new Map<string, { status: string; progress: number; text?: string; error?: string }>();
  const mock: MockService = new MockService(scope, (request) => {
    const [, route, id = request.fields.job_id ?? ''] = request.path.split('/');
    if (route === 'health') return { body: { status: 'healthy' } };
    if (route === 'transcribe' && request.method === 'POST') {
      if (!id || !request.fields.model || !request.file)
        return { status: 422, body: { detail: 'Field required' } };
      jobs.set(id, { status: 'processing', progress: 0.5 });
      mock.transcribe(request).then(
        (heard) => jobs.set(id, { status: 'completed', progress: 1, text: heard?.text }),
        (error) => jobs.set(id, { status: 'failed', progress: 0, error: error.message }),
      );
      return { body: { job_id: id, status: 'processing' } };
    }
    const { text, ...status } = jobs.get(id) ?? {};
    if (route === 'status' && jobs.has(id)) return { body: status };
    if (route === 'download' && text !== undefined) return { body: `${text}\n` };
    return { status: 404, body: { detail: 'Not Found' } };
  });
  await mock.up();
  const service = pointedAt(mock, { 'transcription.provider': 'jobs', 'transcription.jobs_url': mock.url });
  return Object.assign(service, { forgetJobs: () => jobs.clear() });
}

async function openAiRoutes(
  mock: MockService,
  request: MockRequest,
  base: string,
  models: string[],
): Promise<MockReply> {
  const { method, path, authorization, fields } = request;
  const { model = '', response_format } = fields;
  if (authorization !== `Bearer ${MOCK_KEY}`)
    return refusal(401, `Incorrect API key provided: ${authorization}`, 'invalid_api_key');
  if (path === `${base}/models`) return { body: { object: 'list', data: models.map((id) => ({ id })) } };
  if (method !== 'POST' || path !== `${base}/audio/transcriptions`)
    return refusal(404, 'Unknown request URL', 'unknown_url');
  if (request.bytes > MAX_UPLOAD_BYTES) return refusal(413, 'Request Entity Too Large', 'request_too_large');
  if (!models.includes(model))
    return refusal(404, `The model \`${model}\` does not exist`, 'model_not_found');
  const timed = response_format === 'verbose_json';
  if (timed && !model.startsWith('whisper'))
    return refusal(
      400,
      `response_format 'verbose_json' is not compatible with model '${model}'.`,
      'unsupported_value',
    );
  const heard = await mock.transcribe(request);
  if (!heard) return refusal(400, 'could not process file - is it a valid media file?', 'invalid_media_file');
  const text = ` ${heard.text}`;
  const segments = [{ id: 0, start: 0, end: heard.seconds, text }];
  return {
    body: timed
      ? { task: 'transcribe', language: 'English', duration: heard.seconds, text, segments }
      : { text },
  };
}

function refusal(status: number, message: string, code: string): MockReply {
  return { status, body: { error: { message, type: 'invalid_request_error', code } } };
}

function pointedAt(mock: MockService, settings: Partial<Settings>, env = {}): Service {
  const args = Object.entries(settings).flatMap(([key, value]) => ['--set', `${key}=${value}`]);
  return Object.assign(mock, { settings, args, env });
}
