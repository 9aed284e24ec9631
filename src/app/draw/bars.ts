import type { BackupStatus, ProviderStatus, Status } from '../../engine/status.ts';
import type { OutputName } from '../../output/output.ts';
import { count } from '../../support/text.ts';
import { type Binding, keyNames } from '../keys/binding.ts';
import { bindingsOf, scopeOf } from '../keys/table.ts';
import { titleOf } from '../state/library-view.ts';
import type { State } from '../state/state.ts';
import { accent, bold, dim, joined, type Line, red, spread, styled, widthOf } from '../text/line.ts';
import { OUTPUT_LABELS } from './takes.ts';

const OUTPUT_KEYS: Readonly<Partial<Record<OutputName, string>>> = {
  clipboard: 'c',
  typing: 'j',
  daily_note: 'd',
};
/** The way out and the way to help are never cut from the footer. */
const PINNED = ['escape', '?', 'q'];
const GAP = styled('plain', '  ');

/** The session, whether it is safe, and who else is listening. */
export function headerLine({ status, demo }: State, width: number): Line {
  const { session, listeners, backup } = status;
  const saved = session.sync_error ? red('✗ saved copy behind') : accent('✓ saved');
  const right = joined([
    listeners.length > 0 && [styled('onYellow', ` streaming to ${count(listeners.length, 'listener')} `)],
    session.takes > 0 && [dim(count(session.takes, 'take'))],
    backup !== null && backupLine(backup, session.saved),
    session.saved || session.sync_error ? [saved] : session.takes > 0 && [bold('unsaved')],
  ]);
  const title = session.title ? bold(session.title) : dim(demo ? 'Demo' : titleOf(session));
  return spread([styled('strong', ' Earshot'), '  ', title], [' ', ...right, ' '], width);
}

/** The provider and its queue, then the outputs. Those that are off are shown where their keys work, if there is room. */
export function statusLine(state: State, width: number): Line {
  const { status, settings, repeat } = state;
  const next = status.next_model;
  const left = joined([
    [' ', ...providerLine(status.provider)],
    next !== null && taskLine(`${next.step} ${next.model}`, next.fraction),
    repeat && taskLine('transcribing again', 1 - repeat.waiting.length / repeat.total),
    status.queued > 0 && [bold(`${status.queued} queued`)],
    !settings['transcription.auto_transcribe'] && [dim('on request only')],
  ]);
  const all = [' ', ...outputsLine(status, true), ' '];
  const right =
    scopeOf(state) === 'live' && widthOf(left) + widthOf(all) <= width
      ? all
      : [' ', ...outputsLine(status, false), ' '];
  return spread(left, right, width);
}

/** The keys that work now, as many as fit. Those that depend on the moment are the last to go. */
export function footerLine(state: State, width: number): Line {
  const hints = bindingsOf(scopeOf(state)).flatMap((binding) => {
    const line = hintOf(binding, state);
    const pinned = PINNED.includes(binding.keys[0] ?? '');
    return line ? [{ line, pinned, timely: typeof binding.hint === 'function' }] : [];
  });
  const together = (some: typeof hints) => [
    ' ',
    ...joined(
      some.map(({ line }) => line),
      GAP,
    ),
    ' ',
  ];
  const right = together(hints.filter(({ pinned }) => pinned));
  const left = hints.filter(({ pinned }) => !pinned);
  while (left.length > 0 && widthOf(together(left)) + widthOf(right) > width) {
    left.splice(
      left.findLastIndex(({ timely }) => !timely),
      1,
    );
  }
  return spread(together(left), right, width);
}

export function progressBar(fraction: number, width: number): Line {
  const done = Math.round(Math.min(1, Math.max(0, fraction)) * width);
  return [accent('━'.repeat(done)), dim('─'.repeat(width - done))];
}

function backupLine({ state, fraction }: BackupStatus, isSaved: boolean): Line {
  if (state === 'stopped' || state === 'incomplete') return [red(`✗ backup ${state}`)];
  if (state === 'sending') return [dim(`backing up ${Math.floor((fraction ?? 0) * 100)}%`)];
  if (state === 'offline') return [dim('backup offline')];
  return state === 'current' && isSaved ? [accent('✓ backed up')] : [];
}

function taskLine(label: string, fraction: number): Line {
  return [`${label} `, ...progressBar(fraction, 12), ` ${Math.floor(fraction * 100)}%`];
}

function providerLine({ name, model, state, progress, fallback }: ProviderStatus): Line {
  const label = name === 'embedded' && model ? model.replace(/.*[/\\]/, '') : name;
  const standIn = fallback ? [dim(' · '), `${fallback} stands in`] : [];
  if (progress) return taskLine(`${progress.step} ${label}`, progress.fraction);
  if (state === 'ready') return [accent('✓'), ` ${label}`, ...standIn];
  if (state === 'offline') return [styled('onYellow', ' offline '), ` ${label}`, ...standIn];
  if (state === 'stopped') return [red('✗ stopped'), ` ${label}`, ...standIn];
  return [dim(state === 'off' ? label : `preparing ${label}…`)];
}

function outputsLine({ outputs }: Status, withOff: boolean): Line {
  const names = new Set([...(withOff ? (Object.keys(OUTPUT_KEYS) as OutputName[]) : []), ...outputs]);
  const parts = [...names].map((name): Line => {
    const key = withOff && OUTPUT_KEYS[name] ? [accent(`${OUTPUT_KEYS[name]} `)] : [];
    const label = OUTPUT_LABELS[name] ?? name;
    return outputs.includes(name) ? [...key, bold(`● ${label}`)] : [...key, dim(`○ ${label}`)];
  });
  return joined(parts, GAP);
}

function hintOf(binding: Binding, state: State): Line | undefined {
  const word = typeof binding.hint === 'function' ? binding.hint(state) : binding.hint;
  if (!word || binding.unless?.(state)) return undefined;
  const [first = '', second = ''] = keyNames(binding);
  return [styled('strong', binding.caps ?? (/^[←↑[]$/.test(first) ? first + second : first)), ` ${word}`];
}
