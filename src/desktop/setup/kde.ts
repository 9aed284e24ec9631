import { rm } from 'node:fs/promises';
import { writeState } from '../../config/state.ts';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { withBus } from '../bus.ts';
import { assignKeys, forgetKeys } from '../shortcuts/kglobalaccel.ts';
import { action, inDataHome, type Plan, type Wishes } from './plan.ts';

/** Earlier versions bound the keys with these, which hear of no release. */
export const oldEntries = () =>
  ['applications', 'kglobalaccel'].map((folder) => inDataHome(`${folder}/earshot-keys.desktop`));

/** The engine itself has the keys from KDE. Outside a KDE session, it asks for them when it next starts in one. */
export function kde(wishes: Wishes): Plan {
  const isRunning = /kde/i.test(process.env.XDG_CURRENT_DESKTOP ?? '');
  const change = async (on: boolean) => {
    await Promise.all(oldEntries().map((path) => rm(path, { force: true })));
    await writeState({ shortcuts: on ? 'kglobalaccel' : undefined });
    if (!isRunning) return;
    await withBus(async (bus) => {
      await forgetKeys(bus);
      if (on) await assignKeys(bus, wishes);
    }).catch((error) => {
      throw new EarshotError(
        `Cannot bind the keys: ${reasonOf(error)}. Look in System Settings under Shortcuts, or change global_hotkey or push_to_talk_hotkey.`,
      );
    });
  };
  return {
    steps: [action("Register both keys with KDE's shortcut service", () => change(true))],
    undo: [action('Unregister them', () => change(false))],
    note: 'The keys work now, while Earshot runs. Hold the talk key to dictate, or tap it to start and again to stop.',
  };
}
