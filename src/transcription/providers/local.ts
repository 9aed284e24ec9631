import { WHISPER_LANGUAGES } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { throwIfFailed } from './http/failure.ts';
import { readRecognition } from './http/recognition.ts';
import { exchange, probe } from './http/request.ts';
import { describeService } from './http/service.ts';
import { uploadForm } from './http/upload.ts';
import { type Provider, ProviderError } from './provider.ts';

/** whisper.cpp's server. */
export function createLocal(settings: Settings): Provider {
  const service = () =>
    describeService(settings, {
      title: 'whisper-server',
      address: settings['transcription.server_url'],
      hint: 'transcription.server_url and transcription.inference_path',
    });
  const path = settings['transcription.inference_path'].replace(/^\/*/, '/');
  const endpoint = (base: string) => (base.endsWith(path) ? base : base + path);
  return {
    live: false,
    // One window of the model: it is the most accurate cut, and a long take is mostly done when it ends.
    maxPieceSeconds: 27,
    languages: WHISPER_LANGUAGES,
    async check(signal) {
      const server = service();
      // `--request-path` puts one prefix before both routes.
      await probe(server, new URL('health', endpoint(server.base)).href, signal);
    },
    async recognize(piece) {
      const server = service();
      const body = uploadForm(piece, {
        response_format: 'verbose_json',
        // Its default is English, not detection.
        language: piece.language ?? 'auto',
        prompt: piece.prompt ?? '',
        // With token times it cuts segments at 60 characters, even inside a word. Older versions ignore
        // the first of these fields and obey the second.
        token_timestamps: 'false',
        split_on_word: 'true',
        // They cost a second pass of the encoder.
        no_language_probabilities: String(Boolean(piece.language) || !piece.wantsProbabilities),
      });
      const answer = await exchange(server, endpoint(server.base), {
        method: 'POST',
        body,
        signal: piece.signal,
      });
      // It crashes on naming a language that it does not know, and would do so at every retry.
      if (piece.language && answer.status === 500 && /construct.* null/.test(answer.body))
        throw new ProviderError(
          `${server.name} does not know the language "${piece.language}". Correct transcription.language.`,
          'setup',
        );
      throwIfFailed(server, answer);
      const { segments, ...rest } = readRecognition(server, answer.body, piece);
      return { segments: segments.filter(({ text }) => text !== '[BLANK_AUDIO]'), ...rest };
    },
  };
}
