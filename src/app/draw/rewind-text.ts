import { joinTexts } from '../../session/words.ts';
import { formatDuration } from '../../support/time.ts';
import { matchesOf } from '../state/rewind-matches.ts';
import { isWithin, type RewindView, type SpokenLine, type SpokenWord } from '../state/rewind-view.ts';
import { windowStart } from '../state/selectors.ts';
import { dim, fit, type Line, type Piece, styled, widthOf } from '../text/line.ts';
import { hanging, paragraphs } from '../text/wrap.ts';

const MOST_SPEAKER_COLUMNS = 10;

/** The lines around the point that is being moved. The newest are at the foot, so that they stay put while older ones come. */
export function spokenRows(rewind: RewindView, width: number, height: number): Line[] {
  const { lines, selection, edge, problem, unreadSeconds } = rewind;
  const selected = lines.flatMap(({ words }) => words.filter((word) => isWithin(word, selection)));
  const handles = { start: selected[0], end: selected.at(-1) };
  const holding = lines.findIndex(({ words }) => words.includes(handles[edge] as SpokenWord));
  const anchor =
    holding >= 0
      ? holding
      : Math.max(
          0,
          lines.findLastIndex(({ start }) => start <= selection[edge]),
        );
  const first = Math.max(0, anchor - height);
  const shown = lines.slice(first, anchor + height);
  const speakerWidth = Math.min(
    MOST_SPEAKER_COLUMNS,
    Math.max(0, ...shown.map(({ speaker = '' }) => widthOf([speaker]))),
  );
  const blocks = shown.map((line) => rowsOf(line, rewind, handles, speakerWidth, width));
  const why =
    problem ?? (unreadSeconds !== 0 ? 'Reading…' : lines.length === 0 ? 'No speech was found here.' : '');
  const head = why && first === 0 ? paragraphs(why, width, 'dim') : [];
  const rows = [...head, ...blocks.flat()];
  const top = windowStart(head.length + blocks.slice(0, anchor - first).flat().length, rows.length, height);
  return [...Array(Math.max(0, height - rows.length)).fill([]), ...rows.slice(top, top + height)];
}

function rowsOf(
  line: SpokenLine,
  rewind: RewindView,
  handles: Record<'start' | 'end', SpokenWord | undefined>,
  speakerWidth: number,
  width: number,
): Line[] {
  const { wave, selection, edge } = rewind;
  const found = matchesOf(rewind).words;
  const isSelected = line.words.some((word) => isWithin(word, selection));
  const time = `-${formatDuration(wave.end - line.start)}`.padStart(
    formatDuration(wave.end - wave.start).length + 1,
  );
  const head: Line = [
    styled(isSelected ? 'accent' : 'dim', `${time} ${isSelected ? '┃' : '│'} `),
    ...(speakerWidth > 0 ? [...fit([styled('bold', line.speaker ?? '')], speakerWidth), '  '] : []),
  ];
  const handle = (which: 'start' | 'end', word: SpokenWord): Piece[] =>
    handles[which] === word
      ? [styled(which === edge ? 'onAccent' : 'strong', which === 'start' ? '[' : ']')]
      : [];
  const text = line.words.flatMap((word, at) => {
    const before = line.words[at - 1]?.text;
    const space =
      before && joinTexts([before, word.text]).length > before.length + word.text.length ? ' ' : '';
    const style = found.has(word) ? 'cursor' : isWithin(word, selection) ? 'accent' : 'plain';
    return [
      space,
      ...handle('start', word),
      word.text ? styled(style, word.text) : dim('(not understood)'),
      ...handle('end', word),
    ];
  });
  return hanging(head, widthOf(head), text, width);
}
