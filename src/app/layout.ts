import { dialogLines } from './draw/dialog.ts';
import { noticeArea } from './draw/notices.ts';
import { meterLabels } from './draw/signal.ts';
import { welcomeLines } from './draw/welcome.ts';
import { browserName, clamp, isInputLost } from './state/selectors.ts';
import type { State } from './state/state.ts';
import type { Line } from './text/line.ts';
import { paragraphs } from './text/wrap.ts';

// Sizes are worked out here, not measured, because keys that scroll need them as much as screens do.

/** The header, the status line and the footer. */
const BARS = 3;
const MIN_BODY = 3;

/** The lines of the dialog, or else of the first launch's question. */
export function dialogBody(state: State): Line[] {
  const { dialog, size } = state;
  const room = size.rows - BARS - MIN_BODY - noticeArea(state).length - 2;
  return dialog ? dialogLines(dialog, size.columns - 4, room) : welcomeLines(state).slice(0, room);
}

/** What is left for a screen. */
export function bodyHeight(state: State): number {
  const { length } = dialogBody(state);
  const dialog = length > 0 ? length + 2 : 0;
  return state.size.rows - BARS - noticeArea(state).length - dialog;
}

export interface SignalLayout {
  readonly height: number;
  readonly meters: number;
  /** Rows for the waveform and its marks, or for `trouble`. */
  readonly lower: number;
  /** Why there is no input, and what to do. */
  readonly trouble: readonly Line[];
}

export function signalLayout(state: State): SignalLayout {
  const { size, status } = state;
  const body = bodyHeight(state);
  const meters = Math.min(body - 2, Math.max(3, meterLabels(state).length + 1));
  const error = isInputLost(status) && status.input.error;
  const trouble = error ? paragraphs(error, size.columns - 4) : [];
  const wanted = trouble.length || (size.rows < 20 ? 0 : clamp(Math.floor(size.rows / 7), 2, 8) + 1);
  const room = body - 2 - meters;
  const lower = error ? Math.min(wanted, room) : wanted <= room ? wanted : 0;
  return { height: 2 + meters + lower, meters, lower, trouble };
}

/** The take list beside the transcript. In a narrow terminal the transcript is alone. */
export function browserLayout(state: State) {
  const { columns } = state.size;
  const height = bodyHeight(state) - (browserName(state) === 'live' ? signalLayout(state).height : 0);
  const listWidth = columns < 70 ? 0 : clamp(Math.round(columns * 0.38), 30, 60);
  return { height, listWidth, textWidth: Math.min(120, columns - listWidth - 3), textHeight: height - 2 };
}
