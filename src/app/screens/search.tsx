import type { Match } from '../../session/search/match.ts';
import { formatDuration } from '../../support/time.ts';
import { Lines } from '../components/lines.tsx';
import { Panel } from '../components/panel.tsx';
import { highlighted } from '../draw/dialog.ts';
import { bodyHeight } from '../layout.ts';
import type { App } from '../state/app.ts';
import { dateOf, type LibraryView, titleOf } from '../state/library-view.ts';
import { windowStart } from '../state/selectors.ts';
import { tailOf } from '../text/cells.ts';
import { entryLine } from '../text/entry.ts';
import { bold, clip, dim, fit, type Line, styled, widthOf } from '../text/line.ts';

export function Search({ app }: { readonly app: App }) {
  const { columns } = app.state.size;
  const { library } = app.state;
  const { query, result, hit } = library;
  const height = bodyHeight(app.state);
  const width = columns - 2;
  const hits = result ? [...result.titles, ...result.matches] : [];
  const first = windowStart(hit, hits.length, height - 4);
  const rows = hits.slice(first, first + Math.max(0, height - 4)).map((one, index) => {
    const row =
      'match' in one
        ? clip(matchRow(one, width), width - 1)
        : [dim(` ${dateOf(one.created_at).slice(0, 10)}  `), bold(titleOf(one))];
    return first + index === hit ? highlighted(row, width) : row;
  });
  const near = result?.matches.filter((match) => match.near).length ?? 0;
  const found = `${hits.length}${result?.more ? '+' : ''} found for “${result?.query}”${near > 0 ? `, ${near} near (≈)` : ''}`;
  return (
    <Panel
      width={columns}
      height={height}
      tone="accent"
      title={[bold('Search')]}
      note={result?.query.trim() ? [dim(found)] : []}
    >
      <Lines
        lines={[
          [styled('strong', ' / '), ...entryLine(query, width - 4)],
          [],
          ...(hits.length > 0 ? rows : [[dim(`   ${whyEmpty(library)}`)]]),
        ]}
        width={width}
        height={height - 2}
      />
    </Panel>
  );
}

/** Matches line up under each other, with what was said before and after. */
function matchRow(match: Match, width: number): Line {
  const source = [
    dim(` ${match.timestamp.slice(0, 10)}  `),
    ...(width >= 70 ? fit([match.title || dim(titleOf(match))], Math.floor(width / 6)) : []),
    dim(` ${`#${match.take}`.padStart(4)} ${formatDuration(match.seconds).padStart(5)} `),
    match.near ? dim('≈ ') : '  ',
  ];
  const room = Math.floor((width - widthOf(source)) / 3);
  const lead = tailOf(match.before, room);
  return [
    ...source,
    ' '.repeat(Math.max(0, room - widthOf([lead]))),
    lead,
    styled('strong', match.match),
    match.after,
  ];
}

function whyEmpty({ catalogue, result }: LibraryView): string {
  if (!catalogue) return 'Reading the library…';
  if (result?.query.trim()) return result.problem ?? 'Nothing was found.';
  return 'Case and accents do not matter. "Quotes" mean exact. Try since:7d or speaker:You.';
}
