import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hashesIn } from './card.ts';
import type { Home } from './home.ts';

/** All that an import leaves in a home, in a form that two homes can be compared by. */
export async function importedState({ dir }: Home): Promise<Record<string, string>> {
  const { 'imports.jsonl': _, ...raw } = await hashesIn(join(dir, 'raw'));
  const saved = await hashesIn(join(dir, 'saved'));
  for (const name of Object.keys(saved).filter((one) => one.endsWith('session.json'))) {
    saved[name] = (await readFile(join(dir, 'saved', name), 'utf8')).replaceAll(dir, '');
  }
  // A manifest is named after its machine, and holds the times of its files.
  return Object.fromEntries(
    Object.entries({ ...raw, ...saved }).filter(([name]) => !name.includes('/.earshot/')),
  );
}

/** Starts an import and kills it after a while. False when it had ended by then. */
export async function killImport(home: Home, args: readonly string[], afterMs: number): Promise<boolean> {
  const child = home.spawn('import', ...args);
  const exit = once(child, 'exit');
  await Promise.race([exit, sleep(afterMs)]);
  child.kill('SIGKILL');
  return (await exit)[1] === 'SIGKILL';
}
