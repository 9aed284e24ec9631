import type { Settings } from '../../../config/schema.ts';
import { CHINESE_PROMPTS, chineseScript } from '../../language/chinese.ts';

/** What was said just before a window. */
export interface Context {
  readonly text: string;
  readonly language: string | undefined;
}

/** Whisper keeps the last 223 tokens of a prompt, and the services allow about as many. */
const VOCABULARY_BYTES = 500;

/** Without marks before it, Whisper often writes casual English without any, and then skips more of it. */
const ENGLISH_STYLE = 'Hello. Yes, well, that is right.';

/** Text in another language is left out, since it makes a model translate. `wantsStyle` would sway a short piece too much. */
export function promptFor(
  settings: Settings,
  language: string | undefined,
  context: Context | undefined,
  { wantsStyle }: { wantsStyle: boolean },
): string | undefined {
  const before =
    (!language || !context?.language || context.language === language ? context?.text : '') ?? '';
  const style = wantsStyle && language === 'en' && !/[.,?!]/.test(before) && ENGLISH_STYLE;
  const parts = [
    vocabularyOf(settings['transcription.vocabulary']),
    scriptPrompt(settings, language),
    style,
    before,
  ];
  return parts.filter(Boolean).join(' ') || undefined;
}

export function scriptPrompt(settings: Settings, language: string | undefined): string | undefined {
  return language === 'zh' ? CHINESE_PROMPTS[chineseScript(settings)] : undefined;
}

/** As many of the first terms as fit. */
function vocabularyOf(terms: readonly string[]): string {
  let bytes = 0;
  const fits = (term: string) => {
    bytes += Buffer.byteLength(term) + 2;
    return bytes <= VOCABULARY_BYTES;
  };
  const chosen = terms.map((term) => term.trim()).filter((term) => term && fits(term));
  return chosen.length > 0 ? `${chosen.join(', ')}.` : '';
}
