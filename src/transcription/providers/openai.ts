import { parseLanguage, WHISPER_LANGUAGES } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { type Answer, throwIfFailed } from './http/failure.ts';
import { readRecognition } from './http/recognition.ts';
import { exchange, probe } from './http/request.ts';
import { describeService, missingKey, readKey, type Service } from './http/service.ts';
import { uploadForm } from './http/upload.ts';
import { openAiModel } from './openai-model.ts';
import type { Piece, Provider } from './provider.ts';

/** Any service with OpenAI's `/v1/audio/transcriptions`. */
export function createOpenAi(settings: Settings): Provider {
  const model = openAiModel(settings);
  const takesLists = /^gpt-transcribe/i.test(model);
  /** Those that it has said it does not know. */
  const refused = new Set<string>();
  // OpenAI's GPT models refuse the format that has times. Others that do are found out by asking.
  let timed = !/^gpt-/i.test(model);
  const send = (service: Service, piece: Piece) => {
    const spoken = settings['transcription.languages'].flatMap((name) => parseLanguage(name)?.code ?? []);
    const languages = (piece.language ? [piece.language] : spoken).filter((code) => !refused.has(code));
    const keywords = settings['transcription.vocabulary'].map((term) =>
      term.replace(/[<>\r\n]/g, ' ').trim(),
    );
    const body = uploadForm(piece, {
      model,
      response_format: timed ? 'verbose_json' : 'json',
      'timestamp_granularities[]': timed ? 'segment' : undefined,
      ...(takesLists
        ? { 'languages[]': languages, 'keywords[]': keywords.filter(Boolean) }
        : { language: piece.language && languages[0] }),
      prompt: piece.prompt || undefined,
    });
    return exchange(service, `${service.base}/audio/transcriptions`, {
      method: 'POST',
      body,
      signal: piece.signal,
    });
  };
  return {
    live: false,
    maxPieceSeconds: 120,
    languages: WHISPER_LANGUAGES,
    async check(signal) {
      const service = await serviceFor(settings);
      await probe(service, `${service.base}/models`, signal, mayStillTranscribe);
    },
    async recognize(piece) {
      const service = await serviceFor(settings);
      let answer = await send(service, piece);
      if (timed && refusesTimes(answer)) {
        timed = false;
        answer = await send(service, piece);
      }
      for (let code = refusedLanguage(answer); code && !refused.has(code); code = refusedLanguage(answer)) {
        refused.add(code);
        answer = await send(service, piece);
      }
      throwIfFailed(service, answer);
      return readRecognition(service, answer.body, piece);
    },
  };
}

async function serviceFor(settings: Settings): Promise<Service> {
  const key = await readKey('OPENAI_API_KEY');
  const service = describeService(settings, {
    title: 'The OpenAI-compatible service',
    address: settings['transcription.openai_url'],
    hint: 'transcription.openai_url, transcription.openai_model and OPENAI_API_KEY',
    key,
  });
  const { hostname, pathname } = new URL(service.base);
  // Self-hosted servers often need no key.
  if (!key && hostname === 'api.openai.com') throw missingKey('OpenAI', 'OPENAI_API_KEY');
  // People paste the bare host, the base or the whole endpoint.
  const base = pathname === '/' ? `${service.base}/v1` : service.base.replace(/\/audio\/transcriptions$/, '');
  return { ...service, base };
}

/** Small servers have no list of models, and a restricted key may not read it. */
function mayStillTranscribe({ status, body }: Answer): boolean {
  return [403, 404, 405, 501].includes(status) || (status === 401 && /missing scopes/i.test(body));
}

function refusesTimes({ status, body }: Answer): boolean {
  return [400, 422].includes(status) && /response_format|verbose_json|timestamp_granularities/.test(body);
}

/** The model still detects such a language by itself. */
function refusedLanguage({ status, body }: Answer): string | undefined {
  return status === 400
    ? /language(?: code)? '([\w-]+)' is not (?:recognized|supported)/i.exec(body)?.[1]
    : undefined;
}
