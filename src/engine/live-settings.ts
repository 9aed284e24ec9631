import { type FSWatcher, watch } from 'node:fs';
import { realpath } from 'node:fs/promises';
import { basename, dirname } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { loadSettings, saveSettings } from '../config/file.ts';
import { places } from '../config/places.ts';
import { DEFAULTS, SETTING_KEYS, type SettingKey, type Settings } from '../config/schema.ts';
import { inTurn } from '../support/coalesce.ts';
import { messageOf } from '../support/errors.ts';
import { makeFolder } from '../support/files.ts';
import type { Notices } from './notices.ts';

/** Editors save in several steps. */
const SETTLE_MS = 150;

/** The engine's settings: `config.json` as it is edited, under the overrides of this run. */
export class LiveSettings {
  current: Settings = DEFAULTS;
  onChange: (keys: readonly SettingKey[]) => void = () => {};
  private fromFile: Settings | undefined;
  private readonly turn = inTurn();
  private watchers: FSWatcher[] = [];
  private timer: NodeJS.Timeout | undefined;

  constructor(
    private overrides: Partial<Settings>,
    private readonly notices: Notices,
  ) {}

  async start(): Promise<void> {
    const { config } = places();
    await makeFolder(dirname(config)).catch(() => {});
    // Dotfile managers keep the file behind a link.
    for (const path of new Set([config, await realpath(config).catch(() => config)])) this.watch(path);
    await this.turn(() => this.reload());
  }

  /** A change that cannot be written still holds for this run. */
  set(changes: Partial<Settings>, { persist = true } = {}): Promise<void> {
    return this.turn(async () => {
      this.overrides = { ...this.overrides, ...changes };
      this.apply();
      if (!persist) return;
      try {
        await saveSettings(changes);
        this.dropOverrides(Object.keys(changes));
        await this.reload();
      } catch (error) {
        this.notices.say('warning', `${messageOf(error)} The change holds until Earshot ends.`);
      }
    });
  }

  close(): void {
    clearTimeout(this.timer);
    for (const watcher of this.watchers) watcher.close();
    this.onChange = () => {};
  }

  private watch(path: string): void {
    try {
      const watcher = watch(dirname(path), (_kind, name) => {
        if (name !== basename(path)) return;
        clearTimeout(this.timer);
        this.timer = setTimeout(() => this.turn(() => this.reload()), SETTLE_MS);
      });
      this.watchers.push(watcher.on('error', () => {}));
    } catch (error) {
      this.notices.say('warning', `Edits to ${path} will need a restart: ${messageOf(error)}`);
    }
  }

  private async reload(): Promise<void> {
    const { settings, problems, warnings } = await loadSettings({}, this.fromFile);
    // An edit is the user's latest word on that setting.
    if (this.fromFile) this.dropOverrides(differences(this.fromFile, settings));
    this.fromFile = settings;
    if (problems.length > 0) this.notices.hold('config', 'error', problems.join('\n'));
    else this.notices.clear('config', 'The settings file reads well again.');
    if (warnings.length > 0) this.notices.hold('unknown keys', 'warning', warnings.join('\n'));
    else this.notices.clear('unknown keys');
    this.apply();
  }

  private dropOverrides(keys: readonly string[]): void {
    this.overrides = Object.fromEntries(
      Object.entries(this.overrides).filter(([key]) => !keys.includes(key)),
    );
  }

  private apply(): void {
    const next = { ...DEFAULTS, ...this.fromFile, ...this.overrides };
    const keys = differences(this.current, next);
    this.current = next;
    if (keys.length > 0) this.onChange(keys);
  }
}

function differences(before: Settings, after: Settings): SettingKey[] {
  return SETTING_KEYS.filter((key) => !isDeepStrictEqual(before[key], after[key]));
}
