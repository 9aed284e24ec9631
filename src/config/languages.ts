/** A language that the user named. */
export interface Language {
  /** As speech models spell it: ISO 639-1, but for Whisper's `jw`, `haw` and `yue`. */
  readonly code: string;
  /** For Chinese, where the name tells. */
  readonly script?: 'Hans' | 'Hant';
}

/** Only the large-v3 models have `yue`. */
export const WHISPER_LANGUAGES: readonly string[] = (
  'af am ar as az ba be bg bn bo br bs ca cs cy da de el en es et eu fa fi fo fr gl gu ha haw he hi hr ht hu hy id ' +
  'is it ja jw ka kk km kn ko la lb ln lo lt lv mg mi mk ml mn mr ms mt my ne nl nn no oc pa pl ps pt ro ru sa sd ' +
  'si sk sl sn so sq sr su sv sw ta te tg th tk tl tr tt uk ur uz vi yi yo yue zh'
).split(' ');

/** Where the standard's code is not the models'. */
const MODEL_CODES: Readonly<Record<string, string>> = { nb: 'no', jv: 'jw', fil: 'tl' };

/** Names in common use, or in Whisper's answers, that are not the standard ones. */
const OTHER_NAMES = {
  bengali: 'bn',
  bokmal: 'no',
  castilian: 'es',
  farsi: 'fa',
  flemish: 'nl',
  mandarin: 'zh',
  moldavian: 'ro',
  myanmar: 'my',
  norwegianbokmal: 'no',
  nynorsk: 'nn',
  tagalog: 'tl',
  brazilianportuguese: 'pt',
  simplifiedchinese: 'zh-Hans',
  chinesesimplified: 'zh-Hans',
  traditionalchinese: 'zh-Hant',
  chinesetraditional: 'zh-Hant',
};

let tagsByName: Map<string, string> | undefined;

/** Reads `de`, `deu`, `en-US`, `pt_BR.UTF-8`, `German` or `Deutsch`. Undefined when it is no language. */
export function parseLanguage(written: string): Language | undefined {
  return (
    fromTag(
      written
        .trim()
        .replace(/[.@].*/, '')
        .replaceAll('_', '-'),
    ) ?? fromName(written)
  );
}

/** The language of the user's desktop. That of the C locale is English. */
export function localeLanguage(): Language {
  const { LC_ALL, LC_MESSAGES, LANG } = process.env;
  const locale = LC_ALL || LC_MESSAGES || LANG || Intl.DateTimeFormat().resolvedOptions().locale;
  return parseLanguage(locale) ?? { code: 'en' };
}

function fromTag(tag: string): Language | undefined {
  if (!/^[a-z]{2,3}(-[a-z\d]{2,8})*$/i.test(tag)) return undefined;
  const [first = '', ...rest] = tag.split('-');
  // `und`, the undetermined language, has none.
  const language = new Intl.Locale(first).language ?? '';
  const code = MODEL_CODES[language] ?? language;
  // Other models know languages that Whisper does not.
  if (!WHISPER_LANGUAGES.includes(code) && !(code.length === 2 && nameOf(code, 'en'))) return undefined;
  if (code !== 'zh' || rest.length === 0) return { code };
  return {
    code,
    script: /hant/i.test(tag) || (!/hans/i.test(tag) && /-(tw|hk|mo)\b/i.test(tag)) ? 'Hant' : 'Hans',
  };
}

function fromName(written: string): Language | undefined {
  tagsByName ??= new Map([
    ...WHISPER_LANGUAGES.flatMap((code) =>
      [code, 'en'].map((within) => [folded(nameOf(code, within) ?? code), code] as const),
    ),
    ...Object.entries(OTHER_NAMES),
  ]);
  const tag = tagsByName.get(folded(written)) ?? tagsByName.get(folded(written.replace(/\(.*\)/, '')));
  return tag === undefined ? undefined : fromTag(tag);
}

function nameOf(code: string, within: string): string | undefined {
  return new Intl.DisplayNames(within, { type: 'language', fallback: 'none' }).of(code);
}

const folded = (name: string) =>
  name
    .normalize('NFD')
    .toLowerCase()
    .replace(/[\u0300-\u036f\s\p{P}]/gu, '');
