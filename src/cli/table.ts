import stringWidth from 'string-width';
import { printable } from '../support/text.ts';

/** Aligned columns. Those named in `numeric` are set to the right. */
export function table(rows: readonly (readonly string[])[], numeric: readonly number[] = []): string {
  const cells = rows.map((row) => row.map((cell) => printable(cell)));
  const last = (cells[0]?.length ?? 0) - 1;
  const widths = Array.from({ length: last }, (_, column) =>
    cells.reduce((widest, row) => Math.max(widest, stringWidth(row[column] ?? '')), 0),
  );
  const pad = (cell: string, column: number) => {
    const room = column < last ? ' '.repeat((widths[column] ?? 0) - stringWidth(cell)) : '';
    return numeric.includes(column) ? room + cell : cell + room;
  };
  return cells.map((row) => row.map(pad).join('  ').trimEnd()).join('\n');
}
