import type { Settings } from '../../config/schema.ts';
import type { Status } from '../../engine/status.ts';
import { messageOf } from '../../support/errors.ts';

export interface Patient {
  readonly settings: Settings;
  /** Faults in `config.json`. */
  readonly problems: readonly string[];
  readonly warnings: readonly string[];
  /** Of the engine, if one is running. */
  readonly status: Status | undefined;
}

/** `off` is a feature that is not in use. Only `failed` makes the exit code 1. */
export interface Finding {
  readonly state: 'ok' | 'off' | 'warning' | 'failed';
  /** For a problem, its cause and its fix. */
  readonly message: string;
}

/** A check that throws has failed, with the error's message. */
export type Check = (patient: Patient) => Finding | Promise<Finding>;

export const ok = (message: string): Finding => ({ state: 'ok', message });
export const off = (message: string): Finding => ({ state: 'off', message });
export const warning = (message: string): Finding => ({ state: 'warning', message });
export const failed = (message: string): Finding => ({ state: 'failed', message });

/** Tries an output, whether or not it is on. One that would not work has failed only if it is on. */
export async function ifOn(isOn: boolean, probe: () => Promise<string>): Promise<Finding> {
  try {
    const how = await probe();
    return isOn ? ok(how) : off(`Would work: ${how}`);
  } catch (error) {
    const why = messageOf(error).replace(/\.?$/, '.');
    return isOn ? failed(`Does not work: ${why}`) : off(`Would not work: ${why}`);
  }
}
