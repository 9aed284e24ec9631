/** Sounds of hesitation that are no word in any of these languages. */
const ANYWHERE = 'u+h+m*|umm+|erm|ehm+|äh+m*|öh+m*|øh+m*|euh+';
/** Those that are a word elsewhere, as "um" is in German and Portuguese, and "er" in Danish. */
const BY_LANGUAGE: Readonly<Record<string, string>> = {
  en: 'um|er(?=,)',
  fr: 'heu+',
  es: 'eh(?=,)|em+(?=,)',
  pt: 'ahn|hã+',
  nl: 'eh',
  sv: 'eh',
  no: 'eh',
  pl: 'y{2,}|e{3,}',
  ru: 'э+(?:-э+)*м*',
  uk: 'е+(?:-е+)+',
};
const UNKNOWN_LANGUAGE = 'um(?=,)';

/** Takes "um" and "uh" out, with the commas that set them off. "Uh-huh", "uh oh" and "UM" stay. */
export function withoutFillers(text: string, language: string | undefined): string {
  const own = language ? BY_LANGUAGE[language] : UNKNOWN_LANGUAGE;
  const filler = `(?<![\\p{L}\\p{N}'’"“/-])(?<!\\d )(?:${[ANYWHERE, own].filter(Boolean).join('|')})(?![\\p{L}\\p{N}'’/-]|,? (?:huh|oh)\\b)`;
  const run = new RegExp(`(,? *)(${filler}(?:[,.…]* +${filler})*)(,|\\.{3}|…|[.?!]|) *(\\p{L}?)`, 'giu');
  return text.replace(run, (all, lead: string, said: string, mark: string, next: string, at: number) => {
    if (/\p{Lu}{2}/u.test(said)) return all;
    const before = text.slice(0, at);
    const space = before && !before.endsWith('\n') && at + all.length - next.length < text.length ? ' ' : '';
    if (/(^|[.?!\n])$/.test(before)) return space + (/^\p{Lu}/u.test(said) ? next.toUpperCase() : next);
    // One comma stays after an opening word, as in "Well, um, yes".
    const keepsComma = lead.startsWith(',') && (mark !== ',' || /(^|[.?!] )\S+$/.test(before));
    return (/^[.?!]$/.test(mark) ? mark : keepsComma ? ',' : '') + space + next;
  });
}
