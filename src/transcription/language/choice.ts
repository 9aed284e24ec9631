import { type Language, localeLanguage, parseLanguage } from '../../config/languages.ts';
import type { Settings } from '../../config/schema.ts';
import type { LanguageProbabilities } from '../providers/provider.ts';

/** What is known of the language before any audio is heard. */
export interface LanguagePrior {
  /** The user speaks only these. Empty allows any. */
  readonly spoken: readonly string[];
  /** Lately heard with confidence, newest first. */
  readonly recent: readonly string[];
  readonly locale: string | undefined;
}

/** A detection this likely, from this much speech, is clear. */
const [CLEAR, CLEAR_SECONDS] = [0.85, 1.2];
/** A recent language counts this many times over. The less speech there is, the more. */
const [LEAST_WEIGHT, MOST_WEIGHT, WEIGHT_SECONDS] = [8, 100, 100];
/** The locale's share of that, while nothing has been heard, and after. */
const [LOCALE_ALONE, LOCALE_BEHIND] = [0.5, 0.15];

/** `transcription.language` where it is set, else `transcription.languages`. */
export function namedLanguages(settings: Settings): Language[] {
  const fixed = settings['transcription.language'];
  const names = /^(auto)?$/i.test(fixed) ? settings['transcription.languages'] : [fixed];
  return names.map((name) => parseLanguage(name) ?? { code: name });
}

/** `known` are the languages that the provider can be told to use. */
export function languagePrior(
  settings: Settings,
  recent: readonly string[],
  known: readonly string[],
): LanguagePrior {
  const isKnown = (code: string) => known.includes(code);
  const named = [...new Set(namedLanguages(settings).map(({ code }) => code))];
  return {
    // With none that it knows, the provider is left to refuse them.
    spoken: named.some(isKnown) ? named.filter(isKnown) : named.slice(0, 1),
    recent: recent.filter(isKnown),
    locale: [localeLanguage().code].find(isKnown),
  };
}

/** The language of `seconds` of speech. */
export function chooseLanguage(
  detected: LanguageProbabilities,
  seconds: number,
  prior: LanguagePrior,
): string {
  const { spoken, recent, locale } = prior;
  const allowed = among(detected, spoken);
  const [likeliest] = likeliestOf(allowed);
  if (isClear(detected, likeliest, seconds)) return likeliest;
  const weight = Math.max(LEAST_WEIGHT, Math.min(MOST_WEIGHT, WEIGHT_SECONDS / seconds));
  const weightOf = (code: string) => {
    // The languages that the user named are all expected.
    if (spoken.length > 0) return recent[0] === code ? 2 : 1;
    if (recent.includes(code)) return weight;
    return code === locale ? weight * (recent.length > 0 ? LOCALE_BEHIND : LOCALE_ALONE) : 1;
  };
  return likeliestOf(
    Object.fromEntries(Object.entries(allowed).map(([code, p]) => [code, p * weightOf(code)])),
  )[0];
}

/** The same for a provider that names a language and does not say how sure it is. Only the length tells. */
export function reviewLanguage(
  named: string,
  seconds: number,
  { spoken, recent, locale }: LanguagePrior,
): string {
  const expected = [...recent, ...(locale ? [locale] : [])];
  if (spoken.length > 0)
    return [named, ...expected].find((code) => spoken.includes(code)) ?? (spoken[0] as string);
  return seconds >= CLEAR_SECONDS || expected.includes(named) ? named : (expected[0] ?? named);
}

export function isClear(detected: LanguageProbabilities, code: string, seconds: number): boolean {
  return (detected[code] ?? 0) >= CLEAR && seconds >= CLEAR_SECONDS;
}

/** All of them when `codes` is empty. */
export function among(detected: LanguageProbabilities, codes: readonly string[]): LanguageProbabilities {
  return codes.length === 0 ? detected : Object.fromEntries(codes.map((code) => [code, detected[code] ?? 0]));
}

export function likeliestOf(probabilities: LanguageProbabilities): [code: string, probability: number] {
  return Object.entries(probabilities).reduce((best, entry) => (entry[1] > best[1] ? entry : best), ['', -1]);
}
