import type { SettingKey } from '../config/schema.ts';
import { isConnectionSetting } from '../transcription/queue/providers.ts';
import type { Parts } from './parts.ts';

/** Applies changed settings to the parts that do not simply read them as they go. */
export function applySettings(
  { core, capture, recorder, handsFree, texts, sessions, pause, housekeeping, backup }: Parts,
  keys: readonly SettingKey[],
): void {
  const settings = core.settings();
  if (recorder.automatic && !settings['auto_record.enabled']) handsFree.end();
  capture.apply({ levelsChanged: keys.some((key) => key.startsWith('levels.')) });
  if (keys.some(isConnectionSetting)) texts.queue.restart({ interrupt: true });
  else texts.queue.advance();
  if (keys.some((key) => key.startsWith('backup.'))) backup.restart({ interrupt: true });
  if (keys.includes('pause_when_locked')) void pause.watchLock();
  if (keys.some((key) => key.startsWith('sessions.'))) {
    sessions.touch(sessions.live);
    void housekeeping.tidy();
  }
  core.emit('settings', { settings });
  core.changed();
}
