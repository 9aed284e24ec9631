import { WHISPER_LANGUAGES } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { EarshotError } from '../../support/errors.ts';
import { findModel, MODELS } from '../models/catalogue.ts';
import { namedLanguages } from './choice.ts';

/** Refuses a change to a real language that the model in use lacks, with which every take would fail. */
export function checkLanguages(changes: Partial<Settings>, current: Settings): void {
  if (!changes['transcription.language'] && !changes['transcription.languages']) return;
  const { 'transcription.provider': provider, 'transcription.model': name } = { ...current, ...changes };
  const model = provider === 'embedded' ? findModel(name) : undefined;
  const known =
    model?.languages ?? (provider === 'local' || provider === 'groq' ? WHISPER_LANGUAGES : undefined);
  const named = namedLanguages({
    ...current,
    'transcription.language': 'auto',
    'transcription.languages': [],
    ...changes,
  });
  const { code } = named.find((language) => known && !known.includes(language.code)) ?? {};
  if (!code) return;
  const able =
    MODELS.findLast((other) => other.whisper && other.languages.includes(code)) ??
    MODELS.find((other) => other.languages.includes(code));
  const fix =
    model && able
      ? `set transcription.model to one that knows it, such as ${able.name}`
      : 'choose a model or provider that knows it';
  const instead = code === 'yue' ? 'zh-HK' : 'another';
  throw new EarshotError(
    `${model?.name ?? 'Whisper'} does not know the language "${code}". Choose ${instead}, or first ${fix}.`,
    'usage',
  );
}
