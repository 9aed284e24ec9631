import type { Span } from '../../audio/format.ts';
import { formatDuration } from '../../support/time.ts';
import type { RewindView } from '../state/rewind-view.ts';
import { clamp, playbackSeconds } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import { bold, centred, dim, joined, type Line, spread, styled } from '../text/line.ts';
import { columnsOf, type Mark, markLine, type Shade, waveformLines } from './waveform.ts';

export function overview(state: State, width: number, height: number): Line[] {
  const { wave, utterances = [] } = state.rewind;
  const { start, end } = state.rewind.view;
  const view = { start, end: Math.max(end, start + 1) };
  const marks: Mark[] = [
    ...utterances.map((span): Mark => ({ ...span, style: 'dim', rule: '─' })),
    ...wave.kept.map((span): Mark => ({ ...span, style: 'plain', rule: '━', label: ' kept ' })),
  ];
  const ago = (share: number) => {
    const seconds = wave.end - end + (end - start) * share;
    return `${seconds < 0.5 ? '' : '-'}${formatDuration(seconds)}`;
  };
  const half = width >> 1;
  const axis = [
    ...spread([dim(ago(1))], [], half - 2),
    ...spread([dim(ago(0.5))], [dim(ago(0))], width - half + 2),
  ];
  return [
    axis,
    ...picture(state, view, width, clamp(height - 4, 1, 40)),
    markLine(marks, view, width),
    centred(summary(state.rewind), width),
  ].slice(-height);
}

/** The waveform, and under it the selection with its two points and the play head. */
export function picture(state: State, view: Span, width: number, height: number): Line[] {
  const { wave, selection, edge } = state.rewind;
  const shades: Shade[] = [{ ...selection, style: 'accent' }];
  const marks: Mark[] = [{ ...selection, style: 'accent', rule: '━' }];
  const [from, to] = columnsOf(selection, view, width);
  const at = (column: number) => view.start + ((column + 0.5) * (view.end - view.start)) / width;
  const point = (seconds: number): Span => ({ start: seconds, end: seconds });
  const handle = (which: keyof Span, column: number, rule: string): Mark[] =>
    selection[which] < view.start || selection[which] > view.end
      ? []
      : [{ ...point(at(column)), style: which === edge ? 'onAccent' : 'strong', rule }];
  marks.push(...handle('start', from, '['), ...handle('end', to - 1, ']'));
  if (state.status.playback?.file === null) {
    const head = point(playbackSeconds(state));
    shades.push({ start: selection.start, end: Math.min(head.end, selection.end), style: 'bold' });
    marks.push({ ...head, style: 'bold', rule: '▲' });
  }
  return [...waveformLines(wave, view, shades, { width, height }), markLine(marks, view, width)];
}

function summary({ wave, selection, edge }: RewindView): Line {
  const point = (name: string, which: keyof Span): Line => [
    styled(which === edge ? 'onAccent' : 'plain', ` ${name} -${precise(wave.end - selection[which])} `),
  ];
  const length = [dim('length '), bold(precise(selection.end - selection.start))];
  return joined([point('in', 'start'), point('out', 'end'), length], dim('  '));
}

function precise(seconds: number): string {
  const tenths = Math.round(Math.max(0, seconds) * 10);
  return `${formatDuration(tenths / 10)}.${tenths % 10}`;
}
