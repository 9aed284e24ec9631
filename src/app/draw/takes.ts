import type { DeliveryRecord, Take } from '../../session/types.ts';
import { unclearNote } from '../../session/unclear.ts';
import { formatDuration } from '../../support/time.ts';
import { isPlaying } from '../state/selectors.ts';
import type { Browser, State } from '../state/state.ts';
import { accent, dim, joined, type Line, type Piece, red, spread, styled } from '../text/line.ts';

export const OUTPUT_LABELS: Readonly<Record<string, string>> = { daily_note: 'daily note' };

const DELIVERY_MARKS: Readonly<Record<DeliveryRecord['state'], Piece>> = {
  due: dim('…'),
  sending: dim('…'),
  sent: accent('✓'),
  skipped: dim('–'),
  failed: red('✗'),
};

/** A row of the take list: number, length, first words or state, and one mark for each output. */
export function takeRow(state: State, browser: Browser, take: Take, width: number): Line {
  const digits = Math.max(2, String(browser.takes.at(-1)?.take).length);
  const length = take.status === 'recording' ? '' : formatDuration(take.duration_seconds);
  const words = (take.new_text || take.text || '').slice(0, width * 2);
  const marks = Object.values(take.deliveries ?? {}).map((delivery) => DELIVERY_MARKS[delivery.state]);
  return spread(
    [
      isPlaying(state, browser, take) ? accent('▸') : ' ',
      dim(`${String(take.take).padStart(digits)} ${length.padStart(5)}  `),
      statusOf(state, browser, take) ?? words,
    ],
    [
      ...(take.unclear ? [' ', styled('onYellow', '?')] : []),
      ...(marks.length > 0 ? [' ', ...marks] : []),
      ' ',
    ],
    width,
  );
}

/** What stands in for the text of a take that has none yet. */
export function statusOf(state: State, browser: Browser, take: Take): Piece | undefined {
  if (take.status === 'recording') return red('● recording');
  if (take.status === 'failed') return red('✗ failed');
  if (take.status === 'recorded') return dim('not transcribed');
  if (take.status === 'done')
    return take.text ? undefined : dim(take.unclear ? 'not understood' : 'no speech');
  if (browser !== state.live) return dim('waiting');
  const fraction = state.progress[take.take];
  if (fraction !== undefined) return accent(`transcribing ${Math.floor(fraction * 100)}%`);
  const { ready, fallback, progress } = state.status.provider;
  if (ready || fallback) return accent('transcribing…');
  return dim(progress ? 'waiting for the model' : 'waiting');
}

/** The line above a take's text. */
export function takeHeading(take: Take, selected: boolean): Line {
  const deliveries = Object.entries(take.deliveries ?? {}).map(
    ([name, { state }]): Line => [DELIVERY_MARKS[state], dim(` ${OUTPUT_LABELS[name] ?? name}`)],
  );
  return joined([
    [styled(selected ? 'strong' : 'dim', `Take ${take.take}`)],
    [dim(take.timestamp.slice(11, 19))],
    take.status !== 'recording' && [dim(formatDuration(take.duration_seconds))],
    take.kind !== 'manual' && [dim(take.kind)],
    take.edited && [dim('corrected')],
    take.audio_removed && [dim('text only')],
    take.clipped && [red('clipped')],
    ...deliveries,
  ]);
}

/** Why a take, or its text, is not all that it should be. */
export function takeRemarks(take: Take): Line[] {
  const gaps = (take.gaps ?? []).map(({ at_seconds, lost_seconds }): Line => {
    const lost = lost_seconds < 60 ? `${lost_seconds.toFixed(1)} s` : formatDuration(lost_seconds);
    return [styled('onYellow', ' gap '), ` The input was lost for ${lost} at ${formatDuration(at_seconds)}.`];
  });
  const reasons = Object.entries(take.deliveries ?? {}).flatMap(([name, { state, reason }]): Line[] =>
    reason ? [[styled(state === 'failed' ? 'red' : 'dim', `${OUTPUT_LABELS[name] ?? name}: ${reason}`)]] : [],
  );
  const note = unclearNote(take.unclear);
  const unclear: Line[] = note ? [[styled('onYellow', ' ? '), ` ${note}`]] : [];
  return [
    ...(take.status === 'failed' && take.error ? [[red(take.error)]] : []),
    ...unclear,
    ...gaps,
    ...reasons,
  ];
}
