import { readFile, stat } from 'node:fs/promises';
import { EarshotError, reasonOf } from '../../support/errors.ts';
import { decodeText, printable } from '../../support/text.ts';

/** How far a microphone reads too high at one frequency. */
export interface CurvePoint {
  readonly hz: number;
  readonly db: number;
}

/** At least two points, by rising frequency. */
export type Curve = readonly CurvePoint[];

const MAX_FILE_BYTES = 4_000_000;
/** A larger boost would only raise noise. */
const MAX_CORRECTION_DB = 24;
/** A curve this far from 0 dB at 1 kHz holds absolute levels, such as dB SPL. */
const ABSOLUTE_DB = 20;
/** No level is above this many dB, and every curve reaches past this many Hz. */
const LOWEST_TOP_HZ = 160;
const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export async function readCalibration(path: string): Promise<Curve> {
  try {
    const found = await stat(path);
    if (!found.isFile()) throw new Error('it is not a file');
    if (found.size > MAX_FILE_BYTES) throw new Error(`it is larger than ${MAX_FILE_BYTES / 1e6} MB`);
    return parseCalibration(decodeText(await readFile(path)));
  } catch (error) {
    throw new EarshotError(
      `Cannot use the calibration file ${path}: ${reasonOf(error)}. Set levels.calibration_file to a text file of frequency and dB rows, or clear it.`,
    );
  }
}

/** Headers, comments and a third column (phase) are skipped. An error's message is a clause. */
export function parseCalibration(text: string): Curve {
  const points: CurvePoint[] = [];
  let direction = 0;
  let columns = [0, 1];
  text.split(/\r\n|\r|\n/).forEach((line, index) => {
    const fields = fieldsOf(line);
    if (points.length === 0 && !NUMBER.test(fields[0] ?? '')) columns = columnsIn(line) ?? columns;
    const [first = '', second = ''] = columns.map((column) => fields[column]);
    const fault = (what: string) => new Error(`line ${index + 1} ${what}: "${printable(line.slice(0, 40))}"`);
    // A header may begin with a date or a serial number.
    const isRow = points.length > 0 ? /^[+-]?\.?\d/.test(first) : NUMBER.test(first) && /\d/.test(second);
    if (!isRow) return;
    const [hz, db] = [Number(first), Number(second)];
    if (!NUMBER.test(second) || !Number.isFinite(hz + db) || hz < 0)
      throw fault('is not a frequency and a level');
    const step = Math.sign(hz - (points.at(-1)?.hz ?? hz));
    // Swapped columns and a space between thousands both show up here.
    if (step * direction < 0) throw fault('has a frequency that is out of order');
    direction ||= step;
    if (hz > 0 && (step !== 0 || points.length === 0)) points.push({ hz, db });
  });
  if (points.length < 2) throw new Error('it has fewer than two rows of frequency and dB');
  if (points.every(({ hz }) => hz < LOWEST_TOP_HZ) && points.some(({ db }) => Math.abs(db) > LOWEST_TOP_HZ))
    throw new Error(
      'its first column looks like dB and its second like frequency. Swap them, or add a header that names them',
    );
  return direction < 0 ? points.reverse() : points;
}

/** The gain that undoes the curve. Beyond its ends, the last value holds. */
export function correctionFor(curve: Curve): (hz: number) => number {
  const reference = levelAt(curve, 1000);
  const zero = Math.abs(reference) > ABSOLUTE_DB ? reference : 0;
  return (hz) => Math.max(-MAX_CORRECTION_DB, Math.min(MAX_CORRECTION_DB, zero - levelAt(curve, hz)));
}

/** Where a header has the frequency and the level, if it names both. */
function columnsIn(line: string): number[] | undefined {
  const text = line
    .slice(0, 200)
    .replace(/^[\s#*;/"]+|\([^)]*\)|\[[^\]]*\]/g, (part) =>
      /^\W*(k?hz|db\w*)\W*$/i.test(part) ? `_${part.replace(/\W/g, '')}` : '',
    );
  const names = text
    .replace(/\s+_/g, '_')
    .split(/[,;\t]/.test(text) ? /[,;\t]/ : /\s+/)
    .filter((name) => name.trim());
  const columns = [/freq|hz/i, /db|spl|level|gain|mag|ampl|resp|corr|pegel/i].map((kind) =>
    names.findIndex((name) => kind.test(name)),
  );
  const isHeader =
    names.length <= 4 && !/\d/.test(text) && !columns.includes(-1) && columns[0] !== columns[1];
  // More words than that, parted by spaces, may be a title.
  const arePlain = /[,;\t]/.test(text) || names.filter((name) => !/phase/i.test(name)).length === 2;
  return isHeader && arePlain ? columns : undefined;
}

/** A comma is a decimal mark when something else parts the columns. */
function fieldsOf(line: string): string[] {
  const row = line
    .slice(0, 200)
    .normalize('NFKC')
    .replace(/(#|\/\/).*/, '')
    .replaceAll('\u2212', '-')
    .replace(/",|,"/g, ';')
    .replace(/"|(?<=\d)\s*(hz|db)\b/gi, '')
    .trim();
  const fields = row.split(/\s*,(?:\s+|$)|\s+,|[;\s]+/).filter(Boolean);
  if (fields.length === 1) return row.split(',');
  return fields.map((field) => field.replace(',', '.'));
}

function levelAt(curve: Curve, hz: number): number {
  let [low, high] = [0, curve.length - 1];
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if ((curve[middle] as CurvePoint).hz <= hz) low = middle;
    else high = middle;
  }
  const [below, above] = [curve[low], curve[high]] as [CurvePoint, CurvePoint];
  const share = Math.max(0, Math.min(1, Math.log(hz / below.hz) / Math.log(above.hz / below.hz)));
  return below.db + share * (above.db - below.db);
}
