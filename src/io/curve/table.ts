/** Rows of a frequency and its gains: CSV, FRD, and a microphone's calibration. */

import { type FrequencyCurve, MAX_POINTS } from '../../design/curve.js';
import { checkLimit, refuse, show } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { readCells, unquote } from '../text/cells.js';
import type { Line, Notes } from '../text/lines.js';
import type { TextRow } from '../text/numbers.js';
import { isTitle } from '../text/titles.js';
import type { CurveOptions } from './options.js';

const WITH_UNITS = /^(\s*[\d.,]+) ?hz([\s,;|]+[-+]?[\d.,]+) ?db\s*$/i;
const OTHER_QUANTITY = /phase|deg|°|ohm/i;

const withoutUnits = ({ number, text }: Line): Line => ({ number, text: text.replace(WITH_UNITS, '$1$2') });

/** The first line of numbers, or -1. */
export function findTable(lines: readonly Line[]): number {
  return lines.findIndex((line) => !isTitle(withoutUnits(line).text));
}

/** The line above the numbers, if it has a heading for each column. It may be a comment. */
function readHeadings(above: readonly Line[], width: number): string[] {
  const text = (above.at(-1)?.text ?? '').replace(/^[\s*#%;/!]+/, '').trim();
  const splits = [/[;\t|]+/, ',', /\s+(?![\s([])/].map((separator) => text.split(separator).map(unquote));
  const areHeadings = (words: string[]): boolean =>
    words.filter(Boolean).length === width && /^\W*\p{L}/u.test(words[0]);
  return splits.find(areHeadings) ?? [];
}

function chooseColumn(headings: readonly string[], { line, values }: TextRow, column: CurveOptions['column']): number {
  const indices = values.map((_, index) => index).slice(1);
  const choices = indices
    .slice(0, 16)
    .map((index) => show(headings[index] ?? index))
    .join(', ');
  if (column !== undefined) {
    const names = (index: number): string[] => [headings[index] ?? '', headings[index]?.replace(/ *[([].*/, '') ?? ''];
    const matches = (index: number): boolean =>
      index === column || names(index).some((name) => name && name.toLowerCase() === String(column).toLowerCase());
    return indices.find(matches) ?? refuse('column', column, `one of ${choices}`);
  }
  // The third column of an FRD file is the phase.
  const gains = indices.filter(
    (index) => !OTHER_QUANTITY.test(headings[index] ?? (values.length === 3 && index === 2 ? 'phase' : '')),
  );
  if (gains.length === 1) return gains[0];
  // What looks like headings may be a title of two words.
  if (indices.length === 1 && !/freq|hz/i.test(headings[0])) return 1;
  const advice = headings.some((heading) => /^equalization$/i.test(heading))
    ? "; AutoEq's correction is 'equalization'"
    : '';
  return refuseAmbiguous(
    `From line ${line} on, it is not plain which column holds the gains in dB. Set column to one of ${choices}${advice}.`,
  );
}

function refuseTaps(line: number): never {
  return refuseFile(
    `From line ${line} on, the rows are not a frequency in Hz and a gain in dB. If they are taps, use readImpulseResponse.`,
  );
}

function checkRows(rows: readonly TextRow[]): void {
  const [{ line, values }] = rows;
  const ragged = rows.find((row) => row.values.length !== values.length);
  if (ragged)
    refuseFile(
      `Line ${ragged.line} has ${ragged.values.length} of the ${values.length} numbers that line ${line} has. Mend or remove it.`,
    );
  if (values.length < 2) refuseTaps(line);
  const direction = Math.sign(rows[rows.length - 1].values[0] - values[0]) || 1;
  const stray = rows.find(
    ({ values: [frequency] }, index) =>
      frequency < 0 || (index > 0 && direction * (frequency - rows[index - 1].values[0]) < 0),
  );
  if (stray)
    refuseFile(
      `Line ${stray.line} has ${stray.values[0]} Hz, which is out of order. Keep one curve, sorted by frequency; taps need readImpulseResponse.`,
    );
}

/** A curve has no point at 0 Hz, and one for each frequency, though a file may print several alike. */
function mergePoints(points: FrequencyCurve): FrequencyCurve {
  const gains = new Map<number, number[]>();
  for (const [frequency, gain] of points) if (!gains.get(frequency)?.push(gain)) gains.set(frequency, [gain]);
  gains.delete(0);
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  return Array.from(gains, ([frequency, values]): [number, number] => [frequency, mean(values)]).sort(
    (a, b) => a[0] - b[0],
  );
}

export function readTable(lines: readonly Line[], notes: Notes, options: CurveOptions): FrequencyCurve {
  const start = findTable(lines);
  const body = lines.slice(start).map(withoutUnits);
  checkLimit(body.length, MAX_POINTS, `The file has ${body.length} rows`, 'Export it with fewer points');
  // A row has two numbers at least, so a comma with no other separator is one.
  const hasSeparator = body.some(({ text }) => /\S[\s;|"]{1,40}[-+.\d]/.test(text));
  const rows = readCells(body, options.decimal ?? (hasSeparator ? undefined : '.'));
  checkRows(rows);
  const [first] = rows;
  const above = [...notes.lines, ...lines.slice(0, start)].filter(({ number }) => number < first.line);
  const headings = readHeadings(
    above.sort((a, b) => a.number - b.number),
    first.values.length,
  );
  const [heading = ''] = headings;
  const counts = rows.length > 2 && rows.every(({ values }, index) => values[0] === first.values[0] + index);
  const [column, unit] = [chooseColumn(headings, first, options.column), /khz/i.test(heading) ? 1000 : 1];
  const curve = mergePoints(rows.map(({ values }) => [unit * values[0], values[column]]));
  const isDoubtful =
    (counts && first.values[0] <= 1) || !(curve[curve.length - 1]?.[0] >= 20) || /^(time|index)/i.test(heading);
  return curve.length === 0 || (isDoubtful && !/freq|hz/i.test(heading)) ? refuseTaps(first.line) : curve;
}
