// Whisper has one code for Chinese, and writes it in either script, or in both at once.
import { localeLanguage } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import { namedLanguages } from './choice.ts';

export type Script = 'Hans' | 'Hant';

/** A prompt in a script draws that script, and punctuation. */
export const CHINESE_PROMPTS: Readonly<Record<Script, string>> = {
  Hans: '这是一段普通话录音，请听。',
  Hant: '這是一段國語錄音，請聽。',
};

const converters: Partial<Record<Script, (text: string) => string>> = {};

/** The one that the settings name, or else the locale's, or else Simplified. */
export function chineseScript(settings: Settings): Script {
  return [...namedLanguages(settings), localeLanguage()].find(({ script }) => script)?.script ?? 'Hans';
}

/** Gives a function that writes text in `script`, with Chinese marks. It changes characters, never the wording. */
export async function chineseWriter(script: Script): Promise<(text: string) => string> {
  const convert =
    converters[script] ??
    (script === 'Hans'
      ? (await import('opencc-js/t2cn')).Converter({ from: 'tw', to: 'cn' })
      : (await import('opencc-js/cn2t')).Converter({ from: 'cn', to: 'tw' }));
  converters[script] = convert;
  // The full-width form of a mark is this far from the ASCII one.
  const widened = (_: string, mark: string) => String.fromCharCode(mark.charCodeAt(0) + 0xfee0);
  return (text) => convert(text).replace(/(?<=\p{sc=Han})([,?!;:]) */gu, widened);
}
