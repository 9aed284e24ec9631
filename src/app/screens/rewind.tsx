import { Box } from 'ink';
import { count } from '../../support/text.ts';
import { formatDuration } from '../../support/time.ts';
import { Ticker } from '../components/lines.tsx';
import { type Caption, Panel } from '../components/panel.tsx';
import { spokenRows } from '../draw/rewind-text.ts';
import { overview, picture } from '../draw/rewind-wave.ts';
import { bodyHeight } from '../layout.ts';
import type { App } from '../state/app.ts';
import { matchesOf } from '../state/rewind-matches.ts';
import type { RewindView } from '../state/rewind-view.ts';
import { clamp, playbackSeconds } from '../state/selectors.ts';
import { entryLine } from '../text/entry.ts';
import { bold, dim, type Line, styled } from '../text/line.ts';

/** How much the close-up shows on each side of the point being moved. */
const CLOSE_UP_SECONDS = 4;
/** From this width the words stand beside the waveform, and not under it. */
const WIDE_COLUMNS = 120;

interface Props {
  readonly app: App;
  readonly width: number;
  readonly height: number;
}

export function Rewind({ app }: { readonly app: App }) {
  const { columns } = app.state.size;
  const height = bodyHeight(app.state);
  if (columns >= WIDE_COLUMNS) {
    const words = Math.min(100, columns >> 1);
    const closeUp = height >= 18 ? Math.floor(height * 0.4) : 0;
    return (
      <Box>
        <Box flexDirection="column" flexShrink={0}>
          <Overview app={app} width={columns - words} height={height - closeUp} />
          {closeUp > 0 && <CloseUp app={app} width={columns - words} height={closeUp} />}
        </Box>
        <Words app={app} width={words} height={height} />
      </Box>
    );
  }
  const { problem, lines } = app.state.rewind;
  const wave = Math.min(
    height - 3,
    problem && lines.length === 0 ? height - 5 : clamp(Math.round(height * 0.43), 7, 16),
  );
  return (
    <>
      <Overview app={app} width={columns} height={wave} />
      <Words app={app} width={columns} height={height - wave} />
    </>
  );
}

function Overview({ app, width, height }: Props) {
  const { wave, view } = app.state.rewind;
  const held = wave.end - wave.start;
  const isZoomed = view.end - view.start < held - 1;
  return (
    <Panel
      width={width}
      height={height}
      tone="accent"
      title={[bold('Rewind'), dim(' · frozen, while listening goes on')]}
      note={[
        dim(
          `${isZoomed ? `${formatDuration(view.end - view.start)} of ` : ''}${formatDuration(held)} in memory`,
        ),
      ]}
    >
      <Picture
        app={app}
        width={width}
        height={height}
        draw={() => overview(app.state, width - 4, height - 2)}
      />
    </Panel>
  );
}

function CloseUp({ app, width, height }: Props) {
  const { edge, selection } = app.state.rewind;
  const around = { start: selection[edge] - CLOSE_UP_SECONDS, end: selection[edge] + CLOSE_UP_SECONDS };
  return (
    <Panel
      width={width}
      height={height}
      title={[bold(`Around the ${edge === 'start' ? 'in' : 'out'} point`)]}
    >
      <Picture
        app={app}
        width={width}
        height={height}
        draw={() => picture(app.state, around, width - 4, height - 3)}
      />
    </Panel>
  );
}

/** The inside of a panel, drawn again as the play head moves. */
function Picture({ app, width, height, draw }: Props & { draw(): Line[] }) {
  return (
    <Box paddingX={1}>
      <Ticker
        width={width - 4}
        height={height - 2}
        stamp={() => Math.floor(playbackSeconds(app.state) * 10)}
        draw={draw}
      />
    </Box>
  );
}

function Words({ app, width, height }: Props) {
  const { rewind } = app.state;
  return (
    <Panel
      width={width}
      height={height}
      title={[bold('What was said'), dim(' · not stored')]}
      note={[dim(progressOf(rewind))]}
      foot={findField(rewind, width)}
      lines={spokenRows(rewind, width - 4, height - 2)}
    />
  );
}

function progressOf({ utterances, unreadSeconds, problem }: RewindView): string {
  if (!problem && unreadSeconds) return `${formatDuration(Math.ceil(unreadSeconds))} still to read`;
  return utterances ? count(utterances.length, 'utterance') : 'looking for speech…';
}

function findField(rewind: RewindView, width: number): Caption {
  const { finding, query } = rewind;
  if (!finding && !query) return {};
  return {
    left: [styled('strong', '/ '), ...(finding ? entryLine(finding, width >> 1) : [query])],
    right: query.trim() ? [dim(`in ${count(matchesOf(rewind).lines.length, 'line')}`)] : [],
  };
}
