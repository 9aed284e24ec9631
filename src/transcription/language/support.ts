import { WHISPER_LANGUAGES } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { findModel } from '../models/catalogue.ts';
import { namedLanguages } from './choice.ts';

/** Refuses a change to a real language that the model in use lacks, with which every take would fail. */
export function checkLanguages(changes: Partial<Settings>, current: Settings): void {
  if (!changes['transcription.language'] && !changes['transcription.languages']) return;
  const { 'transcription.provider': provider, 'transcription.model': name } = { ...current, ...changes };
  const model = provider === 'embedded' ? findModel(name)?.name : undefined;
  if (!model?.startsWith('whisper') && provider !== 'local' && provider !== 'groq') return;
  const named = namedLanguages({
    ...current,
    'transcription.language': 'auto',
    'transcription.languages': [],
    ...changes,
  });
  for (const { code } of named) {
    if (code === 'yue' && model && !model.includes('large-v3'))
      throw new EarshotError(
        `${model} does not know Cantonese. Choose zh-HK, or the model whisper-large-v3 first.`,
        'usage',
      );
    if (!WHISPER_LANGUAGES.includes(code))
      throw new EarshotError(
        `Whisper does not know the language "${code}". Choose another, or first a model or provider that knows it.`,
        'usage',
      );
  }
}
