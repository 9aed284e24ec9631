import { loadSettings, parseOverrides } from '../../config/file.ts';
import { places } from '../../config/places.ts';
import { connectIfRunning } from '../../engine/client.ts';
import { messageOf } from '../../support/errors.ts';
import { count } from '../../support/text.ts';
import { type Call, print } from '../command.ts';
import { checkAudio } from './audio.ts';
import { checkBackup } from './backup.ts';
import { type Check, type Finding, failed, ok, type Patient, warning } from './check.ts';
import { checkClipboard, checkEngine, checkHotkeys, checkNotifications, checkTyping } from './desktop.ts';
import { checkDisk, checkJournal, checkVault } from './folders.ts';
import { checkModel, checkProvider } from './speech.ts';

const ENGINE_PATIENCE_MS = 5000;
const MARKS = { ok: 'ok', off: 'off', warning: 'WARN', failed: 'FAIL' } as const;
const STATE_WIDTH = 6;
const NAME_WIDTH = 15;

const CHECKS: Readonly<Record<string, Check>> = {
  settings: ({ problems, warnings }) => {
    if (problems.length > 0) return failed([...problems, ...warnings].join('\n'));
    return warnings.length > 0 ? warning(warnings.join('\n')) : ok(places().config);
  },
  engine: checkEngine,
  audio: checkAudio,
  model: checkModel,
  provider: checkProvider,
  clipboard: checkClipboard,
  typing: checkTyping,
  hotkeys: checkHotkeys,
  vault: checkVault,
  journal: checkJournal,
  notifications: checkNotifications,
  disk: checkDisk,
  backup: checkBackup,
};

/** Changes nothing: it downloads no model, presses no key and leaves the clipboard alone. */
export async function run(call: Call): Promise<void> {
  const { patient, unreachable } = await examine(call);
  const checks = [];
  for (const [name, check] of Object.entries(CHECKS)) {
    const finding = name === 'engine' && unreachable ? unreachable : await attempt(check, patient);
    checks.push({ name, ...finding });
    if (!call.json) print(call, undefined, row(name, finding));
  }
  const failures = checks.filter(({ state }) => state === 'failed').length;
  print(
    call,
    { ok: failures === 0, checks },
    failures > 0 ? `\n${count(failures, 'check')} failed.` : '\nNo check failed.',
  );
  if (failures > 0) process.exitCode = 1;
}

/** A running engine's settings are the ones in force, since it may have been given others. */
async function examine(call: Call): Promise<{ patient: Patient; unreachable?: Finding }> {
  const overrides = parseOverrides(call.overrides);
  const alone = { ...(await loadSettings(overrides)), status: undefined };
  try {
    const client = await connectIfRunning();
    if (!client) return { patient: alone };
    const impatient = setTimeout(client.close, ENGINE_PATIENCE_MS);
    const [status, { settings }] = await Promise.all([
      client.request('status'),
      client.request('settings'),
    ]).finally(() => {
      clearTimeout(impatient);
      client.close();
    });
    return { patient: { ...alone, status, settings: { ...settings, ...overrides } } };
  } catch {
    const message = `It does not answer. End the process named in ${places().pidFile}, and start it again.`;
    return { patient: alone, unreachable: failed(message) };
  }
}

async function attempt(check: Check, patient: Patient): Promise<Finding> {
  try {
    return await check(patient);
  } catch (error) {
    return failed(messageOf(error));
  }
}

function row(name: string, { state, message }: Finding): string {
  const indent = STATE_WIDTH + NAME_WIDTH;
  const width = process.stdout.isTTY ? Math.max(30, process.stdout.columns - indent - 1) : 10_000;
  const lines = message
    .split('\n')
    .flatMap((line) => line.match(new RegExp(`\\S.{0,${width - 1}}(?=\\s|$)|\\S+`, 'g')) ?? []);
  return MARKS[state].padEnd(STATE_WIDTH) + name.padEnd(NAME_WIDTH) + lines.join(`\n${' '.repeat(indent)}`);
}
