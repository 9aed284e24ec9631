import Groq from 'groq-sdk';
import { WHISPER_LANGUAGES } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { readRecognition } from './http/recognition.ts';
import { probe, request } from './http/request.ts';
import { describeService, missingKey, readKey, type Service } from './http/service.ts';
import { wavFile } from './http/upload.ts';
import type { Piece, Provider } from './provider.ts';

/** Groq refuses a longer prompt. */
const MAX_PROMPT_BYTES = 896;

export function createGroq(settings: Settings): Provider {
  return {
    live: false,
    // 3.8 MB, far below the limit of 25: the last piece is uploaded while the user waits.
    maxPieceSeconds: 120,
    languages: WHISPER_LANGUAGES,
    async check(signal) {
      const service = await serviceFor(settings);
      await probe(service, `${service.base}/openai/v1/models`, signal);
    },
    async recognize(piece) {
      const service = await serviceFor(settings);
      return readRecognition(
        service,
        await upload(service, settings['transcription.groq_model'], piece),
        piece,
      );
    },
  };
}

async function serviceFor(settings: Settings): Promise<Service> {
  const key = await readKey('GROQ_API_KEY');
  if (!key) throw missingKey('Groq', 'GROQ_API_KEY');
  const address = process.env.GROQ_BASE_URL?.trim() || 'https://api.groq.com';
  return describeService(settings, {
    title: 'Groq',
    address,
    hint: 'transcription.groq_model and GROQ_API_KEY',
    key,
  });
}

/** The SDK makes the request and `request` carries it, since the SDK limits neither an answer's size nor its time. */
async function upload(service: Service, model: string, piece: Piece): Promise<string> {
  let failure: unknown;
  const carry = async (url: string | URL | Request, init?: RequestInit) => {
    try {
      return new Response(await request(service, String(url), { ...init, signal: piece.signal }));
    } catch (error) {
      failure = error;
      throw error;
    }
  };
  const groq = new Groq({
    apiKey: service.key?.value,
    baseURL: service.base,
    // Its own retries obey any Retry-After and cannot be cancelled.
    maxRetries: 0,
    logLevel: 'off',
    // Without `Response` the SDK tries the function out on a data: address.
    fetch: Object.assign(carry, { Response }),
  });
  const response = await groq.audio.transcriptions
    .create({
      file: wavFile(piece),
      model,
      response_format: 'verbose_json',
      language: piece.language,
      prompt: piece.prompt ? endOf(piece.prompt) : undefined,
    })
    .asResponse()
    .catch((error) => Promise.reject(failure ?? error));
  return response.text();
}

/** Whisper itself keeps the end of a prompt that is too long. */
function endOf(prompt: string): string {
  return Buffer.from(prompt)
    .subarray(-MAX_PROMPT_BYTES)
    .toString()
    .replace(/^\ufffd+/, '');
}
