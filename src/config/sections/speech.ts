import { choice, flag, list, map, number, text } from '../fields.ts';
import { parseLanguage } from '../languages.ts';

const PROVIDERS = ['embedded', 'local', 'groq', 'openai', 'jobs'] as const;
export type ProviderName = (typeof PROVIDERS)[number];

const LANGUAGE = {
  pattern: { test: (name: string) => /^(auto)?$/i.test(name) || Boolean(parseLanguage(name)) },
  expects: 'auto, or a language such as en, pt-BR, zh-TW or German',
};
const LANGUAGES = {
  pattern: { test: (name: string) => Boolean(parseLanguage(name)) },
  expects: 'languages',
  example: 'en,pt-BR,German',
};

export const transcription = {
  'transcription.auto_transcribe': flag(true, 'Transcribe each take without being asked.'),
  'transcription.provider': choice(PROVIDERS, 'What turns audio into text. `local` is whisper-server.'),
  'transcription.fallback': choice(['none', ...PROVIDERS], 'Takes over while the provider is out of reach.'),
  'transcription.model': text(
    'whisper-base',
    'A name from `earshot models`, or the path of a GGUF or whisper.cpp file.',
  ),
  'transcription.language': text(
    'auto',
    'The one language to write, such as `en`, or `auto` to detect it.',
    LANGUAGE,
  ),
  'transcription.languages': list(
    [],
    'The languages that you speak, for detection to pick among. Empty allows any.',
    LANGUAGES,
  ),
  'transcription.vocabulary': list([], 'Names and jargon to spell your way.'),
  'transcription.replacements': map('Words to replace in every transcript.'),
  'transcription.keep_fillers': flag(false, 'Keep "um" and "uh" where the model writes them.'),
  'transcription.spoken_punctuation': flag(false, 'Turn "comma", "new line" and the like into marks.'),
  'transcription.release_after_seconds': number(
    180,
    [1, 86_400],
    'The speech worker ends after this long unused.',
  ),
};
