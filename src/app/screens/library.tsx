import { Box } from 'ink';
import type { LibrarySession } from '../../session/library/library.ts';
import { count } from '../../support/text.ts';
import { formatDuration } from '../../support/time.ts';
import { isLive, selectedSession } from '../actions/library.ts';
import { Lines } from '../components/lines.tsx';
import { Panel } from '../components/panel.tsx';
import { highlighted } from '../draw/dialog.ts';
import { bodyHeight } from '../layout.ts';
import type { App } from '../state/app.ts';
import { dateOf, titleOf } from '../state/library-view.ts';
import { windowStart } from '../state/selectors.ts';
import type { State } from '../state/state.ts';
import { tailOf } from '../text/cells.ts';
import { bold, dim, type Line, type Style, spread, styled } from '../text/line.ts';
import { paragraphs } from '../text/wrap.ts';

const STATES: Readonly<Record<LibrarySession['state'], readonly [string, Style]>> = {
  scratch: ['unsaved', 'bold'],
  saved: ['saved', 'dim'],
  'omega-13': ['omega-13', 'dim'],
  unreadable: ['damaged', 'red'],
};

const BACKUPS = { current: '✓', behind: 'behind', none: '-' } as const;

export function Library({ app }: { readonly app: App }) {
  const { state } = app;
  const { columns } = state.size;
  const { sessions, selected, space } = state.library;
  const body = bodyHeight(state);
  const beside = columns >= 120;
  const preview = beside
    ? { width: Math.floor(columns * 0.38), height: body }
    : { width: columns, height: body >= 16 ? 5 : 0 };
  const width = beside ? columns - preview.width : columns;
  const height = beside ? body : body - preview.height;
  const first = windowStart(selected, sessions?.length ?? 0, height - 3);
  const rows = sessions?.slice(first, first + height - 3).map((session, index) => {
    const row = sessionRow(state, session, width - 2);
    return first + index === selected ? highlighted(row, width - 2) : row;
  });
  const heading = spread(
    [dim(` ${'Date'.padEnd(18)}Title`)],
    [dim(` Takes   Length  State    ${state.library.backupOf ? 'Backup  ' : ''}`)],
    width - 2,
  );
  const session = selectedSession(state);
  return (
    <Box flexDirection={beside ? 'row' : 'column'}>
      <Panel
        width={width}
        height={height}
        tone="accent"
        title={[bold('Library')]}
        note={sessions && [dim(count(sessions.length, 'session'))]}
        foot={{
          left: space ? [dim(space)] : undefined,
          right: session && [dim(`${selected + 1} of ${sessions?.length}`)],
        }}
      >
        <Lines lines={[heading, ...(rows ?? [[dim(' Reading…')]])]} width={width - 2} height={height - 2} />
      </Panel>
      {preview.height > 0 && (
        <Panel
          {...preview}
          title={session ? [bold(titleOf(session))] : []}
          foot={{ left: session && [dim(tailOf(session.saved_dir ?? session.dir, preview.width - 8))] }}
          lines={session ? previewLines(session, preview.width - 4, preview.height - 2) : []}
        />
      )}
    </Box>
  );
}

function sessionRow(state: State, session: LibrarySession, width: number): Line {
  const [word, style] = isLive(state, session) ? (['live', 'strong'] as const) : STATES[session.state];
  const backup = state.library.backupOf?.(session);
  const words = session.takes.find((take) => take.text)?.text?.slice(0, width);
  const figures = ` ${String(session.takes.length).padStart(5)} ${formatDuration(session.duration_seconds).padStart(8)}  `;
  return spread(
    [dim(` ${dateOf(session.created_at)}  `), session.title || dim(words ?? titleOf(session))],
    [
      figures,
      styled(style, word.padEnd(9)),
      ...(backup ? [styled(backup === 'current' ? 'dim' : 'bold', BACKUPS[backup].padEnd(8))] : []),
    ],
    width,
  );
}

function previewLines({ takes, problem }: LibrarySession, width: number, height: number): Line[] {
  if (problem) return paragraphs(problem, width, 'red');
  const texts = takes.slice(0, height * 2).flatMap((take) => (take.new_text ?? take.text) || []);
  const text = texts.join(height > 5 ? '\n\n' : ' ').slice(0, width * height);
  return text ? paragraphs(text, width) : [[dim('No text.')]];
}
