import { formatDuration } from '../../support/time.ts';
import type { App } from '../state/app.ts';
import { AT_REST } from '../state/meter.ts';
import { clamp, isInputLost } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import { centred, dim, type Line, type Piece, restyled, styled } from '../text/line.ts';
import { channelLabels, meterLine, scaleLine } from './meters.ts';
import { type Mark, markLine, waveformLines } from './waveform.ts';

export const BADGE_WIDTH = 21;
const MAX_METERS = 8;
const FIRST_VIEW_SECONDS = 30;

/** The recorder's state. Each has its own symbol and word, so none depends on colour. */
export function badgeOf({ state: { status }, timeline }: App): Piece {
  const clock = formatDuration(timeline.takeSeconds ?? status.take?.seconds ?? 0);
  const countdown = timeline.countdownSeconds;
  if (status.ending) return styled('onGrey', '… FINISHING');
  if (status.state === 'paused') return styled('onGrey', '‖ PAUSED');
  if (isInputLost(status)) return styled('onYellow', `✗ INPUT LOST${status.take ? ` ${clock}` : ''}`);
  if (countdown !== null) return styled('onRed', `● ${clock} ENDS IN ${Math.ceil(countdown)}`);
  if (status.take) return styled('onRed', `● RECORDING ${clock}`);
  if (!status.input.ok) return dim('… OPENING');
  return status.state === 'armed' ? styled('onAccent', '◉ ARMED') : styled('strong', '○ LISTENING');
}

export function badgeLines(app: App, width: number, height = 1): Line[] {
  const { text, style } = badgeOf(app);
  return Array.from({ length: height }, (_, row) =>
    restyled(centred([row === (height - 1) >> 1 ? text : ''], width), style),
  );
}

export function meterLabels({ status, settings }: State): string[] {
  const channels = status.system ? 2 : clamp(status.input.channels || 2, 1, MAX_METERS);
  const named = status.system || settings['meeting.label_channels'];
  return channelLabels(channels, named ? settings['meeting.names'] : []);
}

/** Gives a function that draws the meters and their scale. What does not move is worked out once. */
export function meterPainter(app: App, width: number): () => Line[] {
  const { settings, status } = app.state;
  const labels = meterLabels(app.state);
  const thresholds = {
    beginDb: settings['auto_record.begin_threshold_db'],
    endDb: settings['auto_record.end_threshold_db'],
  };
  const scale = scaleLine(labels[0]?.length ?? 1, width, thresholds, status.auto_record);
  return () => [
    ...labels.map((label, index) => meterLine(label, app.meter.needles[index] ?? AT_REST, width)),
    scale,
  ];
}

/** The whole ring with now at the right, and under it what is kept, or would be. */
export function ringLines({ state, timeline }: App, width: number, height: number): Line[] {
  const { wave, takeSeconds } = timeline;
  // While the ring fills, the view widens in a few steps.
  const spanned = 2 ** Math.ceil(Math.log2(Math.max(1, (wave.end - wave.start) / FIRST_VIEW_SECONDS)));
  const length = Math.min(state.status.buffer_seconds, spanned * FIRST_VIEW_SECONDS);
  // Bars keep their edges as they scroll, or the shape would shimmer.
  const bar = length / width / 2;
  const end = Math.ceil(wave.end / bar) * bar;
  const view = { start: end - length, end };
  const preroll = Math.min(state.settings.preroll_seconds, wave.end - wave.start);
  const marks: Mark[] = wave.kept.map((span) => ({ ...span, style: 'plain', rule: '━', label: ' kept ' }));
  if (takeSeconds !== null) {
    marks.push({ start: wave.end - takeSeconds, end, style: 'red', rule: '━', label: ' take ' });
  } else if (preroll > 0) {
    marks.push({ start: wave.end - preroll, end, style: 'accent', rule: '┄', label: 'pre-roll' });
  }
  return [...waveformLines(wave, view, marks, { width, height: height - 1 }), markLine(marks, view, width)];
}

export function ringFill({ state, timeline: { wave, reachSeconds } }: App): string {
  const { buffer_seconds, memory_minutes } = state.status;
  const length = buffer_seconds + (memory_minutes || 0) * 60;
  const held = Math.min(length, memory_minutes && wave.end > 0 ? reachSeconds : wave.end - wave.start);
  return `${formatDuration(held)} of ${formatDuration(length)} in memory`;
}
