import { basename } from 'node:path';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { exists, readText } from '../../support/files.ts';
import { appendEntry } from '../append.ts';
import { addDays, fillDates, formatDate } from '../dates.ts';
import { stampedEntry } from '../markdown.ts';
import { NOTHING_NEW, SENT } from '../outcomes.ts';
import type { Delivery, Outcome, OutputContext } from '../output.ts';
import { type DailySettings, dailyNotePath, noteInVault, readDailySettings } from './daily-settings.ts';
import { findVault } from './vault.ts';

/** Appends `[HH:MM:SS] text` to the note of the day on which it was spoken. Obsidian need not run. */
export async function deliver(delivery: Delivery, { settings }: OutputContext): Promise<Outcome> {
  const { newText, spokenAt, uncertain } = delivery;
  if (!newText.trim()) return NOTHING_NEW;
  const vault = await findVault(settings);
  const daily = await readDailySettings(vault, settings['obsidian.language']);
  const path = dailyNotePath(vault, daily, spokenAt);
  try {
    await appendEntry(path, stampedEntry(formatDate(spokenAt, 'HH:mm:ss'), newText), {
      heading: settings['obsidian.heading'],
      template: (await exists(path)) ? '' : await newNote(vault, daily, spokenAt),
      unlessPresent: uncertain,
    });
    return SENT;
  } catch (error) {
    throw new EarshotError(
      `Cannot append to ${path}: ${reasonOf(error)}. Correct that, then send the take again.`,
    );
  }
}

/** A missing template gives an empty note: the words matter more, and `earshot doctor` reports it. */
async function newNote(vault: string, daily: DailySettings, day: Date): Promise<string> {
  const template = (daily.template && (await readText(noteInVault(vault, daily.template)))) || '';
  const titleOf = (days: number) => basename(dailyNotePath(vault, daily, addDays(day, days)), '.md');
  return fillDates(template, day, basename(daily.format), daily.locale)
    .replace(/\{\{\s*title\s*\}\}/gi, () => titleOf(0))
    .replace(/\{\{\s*yesterday\s*\}\}/gi, () => titleOf(-1))
    .replace(/\{\{\s*tomorrow\s*\}\}/gi, () => titleOf(1));
}
