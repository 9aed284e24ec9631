import { Box } from 'ink';
import { DEFAULTS } from '../../config/schema.ts';
import type { InputStatus } from '../../engine/status.ts';
import { Badge } from '../components/badge.tsx';
import { Browser } from '../components/browser.tsx';
import { Lines, Ticker } from '../components/lines.tsx';
import { Panel } from '../components/panel.tsx';
import { BADGE_WIDTH, meterPainter, ringFill, ringLines } from '../draw/signal.ts';
import { signalLayout } from '../layout.ts';
import type { App } from '../state/app.ts';
import type { State } from '../state/state.ts';
import { bold, dim, joined, type Line, styled } from '../text/line.ts';

const WAVES_A_SECOND = 3;

export function Live({ app }: { readonly app: App }) {
  return (
    <>
      <Signal app={app} />
      <Browser app={app} title={[bold('Transcript')]} empty={advice(app.state)} />
    </>
  );
}

/** The state, the meters and the ring. */
function Signal({ app }: { readonly app: App }) {
  const { state, timeline } = app;
  const { status, size } = state;
  const { height, meters, lower, trouble } = signalLayout(state);
  const inner = size.columns - 4;
  const meterWidth = inner - BADGE_WIDTH - 2;
  const rate = status.input.ok && [dim(`${status.input.sample_rate / 1000} kHz`)];
  const listeners = status.listeners.length > 0 ? [`heard by ${status.listeners.join(', ')}`] : [];
  const fill = () => (status.state === 'paused' ? 'nothing in memory' : ringFill(app));
  return (
    <Panel
      width={size.columns}
      height={height}
      tone={status.take ? 'red' : 'dim'}
      title={joined(
        [inputName(status.input), status.system ? inputName(status.system) : undefined],
        dim(' + '),
      )}
      note={joined([status.system ? [styled('strong', 'meeting')] : undefined, rate])}
      foot={() => ({ left: listeners, right: [dim(fill())] })}
      stamp={fill}
    >
      <Box flexDirection="column" paddingX={1}>
        <Box columnGap={2}>
          <Badge app={app} height={meters} />
          <Ticker width={meterWidth} height={meters} draw={meterPainter(app, meterWidth)} />
        </Box>
        {trouble.length > 0 && <Lines lines={trouble} width={inner} height={lower} />}
        {trouble.length === 0 && lower > 0 && (
          <Ticker
            width={inner}
            height={lower}
            draw={() => ringLines(app, inner, lower)}
            stamp={() => Math.floor(timeline.wave.end * WAVES_A_SECOND)}
          />
        )}
      </Box>
    </Panel>
  );
}

function inputName({ name, spec }: InputStatus): Line {
  return [bold(name ?? spec)];
}

function advice({ settings, demo }: State): Line[] {
  const key = (name: string) => styled('strong', name.padEnd(7));
  const past = (seconds: number) =>
    `${Math.min(seconds, settings.buffer_seconds + settings.memory_minutes * 60)} s`;
  return [
    [
      demo
        ? 'A recorded voice is speaking. Let it talk, then keep what it said:'
        : 'Say something first. Decide afterwards.',
    ],
    [],
    [key('Space'), `record, starting ${past(settings.preroll_seconds)} ago`],
    [key('g'), `grab the last ${past(settings.preroll_seconds || DEFAULTS.preroll_seconds)}`],
    [key('r'), 'read what was said, further back'],
    [key('a'), 'record whenever someone speaks'],
    [],
    [dim('Nothing is stored until you keep it.')],
  ];
}
