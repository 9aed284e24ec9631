import { loadSettings, parseOverrides, saveSettings } from '../config/file.ts';
import { importOmega13 } from '../config/omega13.ts';
import { type Settings, sessionFolders } from '../config/schema.ts';
import { connectIfRunning } from '../engine/client.ts';
import { rememberRoots } from '../session/library/roots.ts';
import { type Call, warn } from './command.ts';

/** The settings for a command that works without an engine. Faults in the file are warnings. */
export async function settingsFor(call: Pick<Call, 'overrides'>): Promise<Settings> {
  const { settings, problems, warnings } = await loadSettings(parseOverrides(call.overrides));
  [...problems, ...warnings].forEach(warn);
  return settings;
}

/** Writes them to `config.json`, and has a running engine apply them. */
export async function changeSettings(changes: Partial<Settings>): Promise<void> {
  // Once there is a file of our own, omega-13's would never be imported.
  const imported = await importOmega13();
  if (imported) warn(imported);
  if ('sessions.default_save_location' in changes || 'sessions.temp_root' in changes)
    await rememberRoots(...Object.values(sessionFolders((await loadSettings()).settings))).catch(() => {});
  await saveSettings(changes);
  // The engine would notice the file by itself, but the next command must find the change applied.
  const engine = await connectIfRunning();
  await engine?.request('set', { values: changes }).finally(engine.close);
}
