import { install, uninstall } from '../desktop/setup/install.ts';
import { type Plan, type Step, wishesFrom } from '../desktop/setup/plan.ts';
import { currentDesktop, TARGET_NAMES, TARGETS, type Target } from '../desktop/setup/targets.ts';
import { connectIfRunning } from '../engine/client.ts';
import { EarshotError, messageOf } from '../support/errors.ts';
import { parseChoice } from './arguments.ts';
import { type Call, print, warn } from './command.ts';
import { changeSettings, settingsFor } from './settings.ts';

interface Options {
  readonly install?: boolean;
  readonly uninstall?: boolean;
  readonly newEachDay?: boolean;
}

interface Result extends Partial<Plan> {
  readonly target: Target;
  readonly state: 'shown' | 'installed' | 'uninstalled' | 'failed';
  readonly error?: string;
}

export async function run(call: Call<Options>): Promise<void> {
  if (process.platform !== 'linux') {
    throw new EarshotError(
      'Setup knows Linux desktops only. Bind `earshot toggle` to a key with a tool of your system.',
    );
  }
  const targets = chooseTargets(call);
  const settings = await settingsFor(call);
  const wishes = wishesFrom(settings);
  const results: Result[] = [];
  for (const target of targets) {
    try {
      const plan: Plan = await TARGETS[target](wishes);
      results.push({ target, state: await carryOut(plan, call.options), steps: plan.steps, note: plan.note });
    } catch (error) {
      results.push({ target, state: 'failed', error: messageOf(error) });
    }
  }
  if (call.options.install || call.options.uninstall) await rebindEngine();
  const done = results.filter(({ error }) => !error);
  print(call, { targets: results }, done.map(describe).join('\n\n'));
  const hasService = done.some(({ target, state }) => target === 'systemd' && state !== 'uninstalled');
  if (call.options.newEachDay) await changeSettings({ 'sessions.new_each_day': true });
  else if (hasService && !settings['sessions.new_each_day'] && !call.json)
    print(
      call,
      undefined,
      '\nA service runs for weeks. For a session a day, add --new-each-day, or set sessions.new_each_day.',
    );
  if (
    done.some(({ target, state }) => target !== 'systemd' && state === 'installed') &&
    !settings['transcription.inject_to_active_window'] &&
    !call.json
  )
    print(
      call,
      undefined,
      '\nTo have dictations typed: earshot config set transcription.inject_to_active_window true',
    );
  for (const { target, error } of results) if (error) warn(`earshot: ${target}: ${error}`);
  if (done.length < results.length) process.exitCode = 1;
  else if (done[0]?.state === 'shown' && !call.json) {
    warn(`\nNothing was changed. To install: ${['earshot setup', ...call.args, '--install'].join(' ')}`);
  }
}

async function rebindEngine(): Promise<void> {
  const client = await connectIfRunning().catch(() => undefined);
  await client
    ?.request('bind_keys')
    .catch(() => warn('Start Earshot again, so that it takes up the keys.'))
    .finally(client.close);
}

function chooseTargets({ args, options }: Call<Options>): Target[] {
  if (args.length > 0) return [...new Set(args.map((name) => parseChoice(name, TARGET_NAMES, 'setup')))];
  const desktop = currentDesktop();
  if (desktop) return ['systemd', desktop];
  if (!options.install) return TARGET_NAMES;
  warn(`No known desktop is running, so no key is bound. Name yours: ${TARGET_NAMES.slice(1).join(', ')}.`);
  return ['systemd'];
}

async function carryOut(plan: Plan, options: Options): Promise<Result['state']> {
  if (options.install) return install(plan).then(() => 'installed');
  return options.uninstall ? uninstall(plan).then(() => 'uninstalled') : 'shown';
}

function describe({ target, state, steps = [], note }: Result): string {
  if (state === 'uninstalled') return `${target}: removed.`;
  const paths = steps.flatMap((step) => ('path' in step ? [step.path] : []));
  if (state === 'installed')
    return `${target}: installed${paths.length > 0 ? ` in ${paths.join(' and ')}` : ''}.\n${note}`;
  return [`### ${target}`, ...steps.map(showStep), `# ${note}`].join('\n');
}

function showStep(step: Step, index: number, steps: readonly Step[]): string {
  const previous = steps[index - 1];
  if (step.kind === 'action') return `# With --install: ${step.text}.`;
  if (step.kind === 'command') {
    const quoted = (word: string) =>
      /^[\w./:=-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
    return `${previous?.kind === 'command' ? '' : '# Run:\n'}${step.command.map(quoted).join(' ')}`;
  }
  return `# ${step.kind === 'file' ? 'Save as' : 'Add to'} ${step.path}\n${step.text}`;
}
