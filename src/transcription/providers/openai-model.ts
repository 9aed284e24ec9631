import type { Settings } from '../../config/schema.ts';

export function openAiModel(settings: Settings): string {
  const isOpenAi = /^(https?:\/\/)?api\.openai\.com([:/]|$)/i.test(settings['transcription.openai_url']);
  return settings['transcription.openai_model'] || (isOpenAi ? 'gpt-transcribe' : 'whisper-1');
}
