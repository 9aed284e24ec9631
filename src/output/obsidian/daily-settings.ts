import { stat } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { type ParseError, parse } from 'jsonc-parser';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { exists, namesIn, readText } from '../../support/files.ts';
import { DEFAULT_DATE_FORMAT, formatDate } from '../dates.ts';
import { localeOf } from './language.ts';

/** Where a vault keeps its daily notes. Paths count from the vault. */
export interface DailySettings {
  readonly folder: string;
  readonly format: string;
  readonly template: string;
  /** Moment's name for the language of month and day names. */
  readonly locale: string;
}

type Json = Readonly<Record<string, unknown>>;

/** From the Periodic Notes plugin when it keeps daily notes, else from the core plugin. */
export async function readDailySettings(vault: string, language = ''): Promise<DailySettings> {
  const config = await configFolder(vault);
  const found = (await periodicNotes(config)) ?? (await readJson(config, 'daily-notes.json')) ?? {};
  const text = (value: unknown) => (typeof value === 'string' ? value.trim() : '');
  const daily = {
    folder: text(found.folder),
    format: text(found.format) || DEFAULT_DATE_FORMAT,
    template: text(found.template ?? found.templatePath),
  };
  return {
    ...daily,
    locale: await localeOf(language, (locale, day) =>
      exists(dailyNotePath(vault, { ...daily, locale }, day)),
    ),
  };
}

/** A user can have Obsidian keep its settings under another name, which begins with a dot too. */
async function configFolder(vault: string): Promise<string> {
  const hidden = (await namesIn(vault)).filter((name) => name.startsWith('.'));
  const used = await Promise.all(
    hidden.map(async (name) => {
      const times = await Promise.all(
        ['workspace.json', 'app.json'].map((file) =>
          stat(join(vault, name, file)).then(
            ({ mtimeMs }) => mtimeMs,
            () => 0,
          ),
        ),
      );
      return { name, at: times[0] || Number(Boolean(times[1])) };
    }),
  );
  const [latest] = used.filter(({ at }) => at > 0).sort((a, b) => b.at - a.at);
  if (latest) return join(vault, latest.name);
  for (const name of ['.obsidian', ...hidden])
    if (await exists(join(vault, name, name === '.obsidian' ? '' : 'daily-notes.json')))
      return join(vault, name);
  return join(vault, '.obsidian');
}

export function dailyNotePath(vault: string, { folder, format, locale }: DailySettings, day: Date): string {
  return noteInVault(vault, join(folder, formatDate(day, format, locale)));
}

/** Obsidian's paths may start with `/` and may lack `.md`. Vaults are shared, so none may lead out. */
export function noteInVault(vault: string, name: string): string {
  const path = join(
    vault,
    name.replaceAll('\\', '/').replace(/(\.md)?$/i, (ending) => ending || '.md'),
  );
  if (path.startsWith(join(vault, sep))) return path;
  throw new EarshotError(`"${name}" is outside the vault. Correct the daily notes settings in Obsidian.`);
}

async function periodicNotes(config: string): Promise<Json | undefined> {
  // A plugin that was turned off leaves its settings behind.
  const active = await readJson(config, 'community-plugins.json');
  if (Array.isArray(active) && !active.includes('periodic-notes')) return undefined;
  const data = await readJson(config, 'plugins/periodic-notes/data.json');
  // From its version 1.0 the settings are in calendar sets.
  const sets: Json[] = Array.isArray(data?.calendarSets) ? data.calendarSets : [];
  const set = sets.find((one) => one?.id === data?.activeCalendarSet) ?? sets[0];
  const daily = (set?.day ?? data?.daily) as Json | undefined;
  return daily?.enabled ? daily : undefined;
}

async function readJson(config: string, name: string): Promise<Json | undefined> {
  const path = join(config, name);
  const faults: ParseError[] = [];
  try {
    const value = parse((await readText(path)) ?? '', faults, {
      allowTrailingComma: true,
      allowEmptyContent: true,
    });
    if (faults.length > 0) throw new Error('it is not valid JSON');
    return value ?? undefined;
  } catch (error) {
    throw new EarshotError(
      `Cannot read ${path}: ${reasonOf(error)}. Correct it, or set it again in Obsidian.`,
    );
  }
}
