import type { BackupStatus, InputStatus, ProviderStatus, RecorderState, Status } from '../engine/status.ts';
import { count, formatBytes } from '../support/text.ts';
import { formatDuration } from '../support/time.ts';

const STATES: Readonly<Record<RecorderState, string>> = {
  idle: 'listening',
  armed: 'armed: speech starts a take',
  recording_manual: 'recording',
  recording_auto: 'recording by voice',
  stopping: 'finishing a take',
  paused: 'paused',
};

export function statusText(status: Status): string {
  const { session, system, low_disk_bytes: free } = status;
  const saved = session.saved ? `saved to ${session.save_location}` : 'not saved';
  const rows = [
    ['State', `${stateText(status)} (pid ${status.pid})`],
    ['Input', inputText(status.input)],
    ['Far side', system && inputText(system)],
    ['Ring', `${formatDuration(status.buffered_seconds)} of ${formatDuration(status.buffer_seconds)}`],
    [
      'Memory',
      status.memory_minutes > 0 &&
        `reaches back ${formatDuration(status.reach_seconds)} of ${formatDuration(status.buffer_seconds + status.memory_minutes * 60)}`,
    ],
    ['Provider', `${providerText(status.provider)}${status.queued > 0 ? `; ${status.queued} queued` : ''}`],
    ['Outputs', status.outputs.join(', ')],
    [
      'Session',
      `${session.title ? `${session.title}, ` : ''}${count(session.takes, 'take')}, ${saved}\n${status.session_dir}`,
    ],
    ['Backup', status.backup && backupText(status.backup)],
    ['Disk', free !== null && `only ${formatBytes(free)} free`],
    ['Listeners', status.listeners.join(', ')],
    ...status.notices.map(({ message }) => ['Notice', message]),
  ];
  return rows
    .flatMap(([label, text]) =>
      text ? String(label).padEnd(11) + text.replaceAll('\n', `\n${' '.repeat(11)}`) : [],
    )
    .join('\n');
}

/** For `--follow`. */
export function statusLine(status: Status): string {
  const { input, provider, queued } = status;
  const troubles = [
    input.error && 'input lost',
    !provider.ready && `provider ${provider.state}`,
    queued > 0 && `${queued} queued`,
  ];
  return [stateText(status), ...troubles.filter(Boolean)].join(', ');
}

function backupText({ state, error, fraction, sessions, at }: BackupStatus): string {
  const doing =
    {
      manual: 'on request',
      current: 'up to date',
      sending: `sending, ${Math.floor((fraction ?? 0) * 100)}%`,
    }[state as string] ?? state;
  const last = at ? `, last at ${at.slice(0, 16).replace('T', ' ')}` : '';
  return `${doing}; ${count(sessions, 'session')} backed up${last}${error && state === 'offline' ? `\n${error}` : ''}`;
}

function stateText({ state, take }: Status): string {
  return take ? `${STATES[state]}, take ${take.take}, ${formatDuration(take.seconds)}` : STATES[state];
}

function inputText({ ok, opening, name, spec, channels, sample_rate, silent, error }: InputStatus): string {
  if (!ok) return error ?? `${spec}, ${opening ? 'opening' : 'closed'}`;
  return `${name}, ${count(channels, 'channel')}, ${sample_rate / 1000} kHz${silent ? ', silent' : ''}`;
}

function providerText({ name, model, state, error, progress, fallback }: ProviderStatus): string {
  const doing = progress ? `${progress.step} ${Math.floor(progress.fraction * 100)}%` : state;
  return `${[name, model, doing].filter(Boolean).join(', ')}${fallback ? `; ${fallback} stands in` : ''}${error ? `\n${error}` : ''}`;
}
