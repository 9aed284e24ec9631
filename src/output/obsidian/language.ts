import moment from 'moment/min/moment-with-locales.js';
import { parseLanguage } from '../../config/languages.ts';
import { addDays } from '../dates.ts';
import { appLanguage } from './vault.ts';

/** Daily notes of this many days back are looked for. */
const RECENT_DAYS = 14;

/**
 * The language in which Obsidian names months and days: the one that the user has named, or else the one in which
 * the latest daily note is named, or else the app's.
 */
export async function localeOf(
  named: string,
  hasNote: (locale: string, day: Date) => Promise<boolean>,
): Promise<string> {
  if (named) return known(named) ?? 'en';
  const likely = [known(await appLanguage()), 'en', known(process.env.LC_ALL || process.env.LANG || '')];
  const candidates = [...new Set([...likely, ...moment.locales()])].filter((locale) => locale !== undefined);
  for (let back = 0; back <= RECENT_DAYS; back++)
    for (const locale of candidates) if (await hasNote(locale, addDays(new Date(), -back))) return locale;
  return likely[0] ?? 'en';
}

function known(language: string): string | undefined {
  const tag = language.toLowerCase().replace(/\..*/, '').replace('_', '-');
  const code = parseLanguage(tag)?.code;
  return [tag, code === 'zh' ? 'zh-cn' : code === 'no' ? 'nb' : code].find(
    (one) => one && moment.locales().includes(one),
  );
}
