import moment from 'moment/min/moment-with-locales.js';

export const DEFAULT_DATE_FORMAT = 'YYYY-MM-DD';

const TOKEN = /\{\{\s*(date|time)\s*(?:([+-]\d+)([yQMwdhms]))?\s*(?::(.*?))?\}\}/gi;

/** Local time in Moment's notation, which Obsidian uses. */
export function formatDate(date: Date, format: string, locale = 'en'): string {
  return moment(date).locale(locale).format(format);
}

export function addDays(date: Date, days: number): Date {
  return moment(date).add(days, 'days').toDate();
}

/** Fills `{{date}}` and `{{time}}`, each with an optional offset and format: `{{date+1d:dddd}}`. */
export function fillDates(text: string, date: Date, dateFormat = DEFAULT_DATE_FORMAT, locale = 'en'): string {
  return text.replace(TOKEN, (_, name: string, amount = 0, unit = 'd', format = '') =>
    moment(date)
      .locale(locale)
      .add(Number(amount), unit)
      .format(format.trim() || (name.toLowerCase() === 'date' ? dateFormat : 'HH:mm')),
  );
}
