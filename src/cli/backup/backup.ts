import { StoreError } from '../../backup/errors.ts';
import { EarshotError } from '../../support/errors.ts';
import { parseChoice } from '../arguments.ts';
import { type Call, warn } from '../command.ts';
import { interruptible } from '../interrupt.ts';
import { askEngine } from '../library.ts';
import { progressBar } from '../progress.ts';
import { settingsFor } from '../settings.ts';
import type { Options } from './task.ts';

const ACTIONS = ['send', 'list', 'verify', 'restore', 'link', 'remove'] as const;

export async function run(call: Call<Options>): Promise<void> {
  const [typed = 'send', ...names] = call.args;
  const action = parseChoice(typed, ACTIONS, 'backup');
  const settings = await settingsFor(call);
  const bar = progressBar();
  const onWait = () => warn('Another backup is under way. This one follows it.');
  await interruptible(async (signal) => {
    const task = { call, names, settings, signal, bar, onWait };
    try {
      await (action === 'send'
        ? (await import('./send.ts')).send(task)
        : (await import('./store.ts')).useStore(action, task));
    } catch (error) {
      if (signal.aborted) throw new EarshotError('Interrupted. Run it again: it goes on where it stopped.');
      const mayPass =
        error instanceof StoreError && error.kind === 'offline' && ['send', 'restore'].includes(action);
      throw mayPass
        ? new EarshotError(`${error.message} Run it again later: it goes on where it stopped.`)
        : error;
    }
  }).finally(bar.clear);
  if (!call.options.dryRun && !['list', 'link'].includes(action)) await askEngine('back_up');
}
