import { loadSettings, parseOverrides, saveSettings } from '../config/file.ts';
import { importOmega13 } from '../config/omega13.ts';
import type { Settings } from '../config/schema.ts';
import { connectIfRunning } from '../engine/client.ts';
import { type Call, warn } from './command.ts';

/** The settings for a command that works without an engine. Faults in the file are warnings. */
export async function settingsFor(call: Call): Promise<Settings> {
  const { settings, problems } = await loadSettings(parseOverrides(call.overrides));
  problems.forEach(warn);
  return settings;
}

/** Writes them to `config.json`, and has a running engine apply them. */
export async function changeSettings(changes: Partial<Settings>): Promise<void> {
  // Once there is a file of our own, omega-13's would never be imported.
  const imported = await importOmega13();
  if (imported) warn(imported);
  await saveSettings(changes);
  // The engine would notice the file by itself, but the next command must find the change applied.
  const engine = await connectIfRunning();
  await engine?.request('set', { values: changes }).finally(engine.close);
}
