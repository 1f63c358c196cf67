/** Parses tables of frequency and gain, such as CSV files, FRD files and microphone calibration files. */

import { type FrequencyCurve, MAX_POINTS } from '../../design/curve.js';
import { checkLimit, refuse, show } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { parseCells, parseCellsBeforeNotes, unquote } from '../text/cells.js';
import type { Line, Notes } from '../text/lines.js';
import type { TextRow } from '../text/numbers.js';
import { isTitle } from '../text/titles.js';
import type { CurveOptions } from './options.js';

const WITH_UNITS = /^(\s*[\d.,]+) ?hz([\s,;|]+[-+]?[\d.,]+) ?db\s*$/i;
const FREQUENCY = /freq|hz/i;
/** Matches the heading of a column that is not a gain. An empty heading marks an index column. */
const OTHER_QUANTITY = /phase|deg|°|ohm|^$/i;

const withoutUnits = ({ number, text }: Line): Line => ({ number, text: text.replace(WITH_UNITS, '$1$2') });

/** Returns the index of the first line of numbers, or -1 if there is none. */
export function findTable(lines: readonly Line[]): number {
  return lines.findIndex((line) => !isTitle(withoutUnits(line).text));
}

/** Splits a line into headings. Returns `undefined` unless there is one heading for each of the `width` columns. */
function splitHeadings({ text }: Line, width: number): string[] | undefined {
  const plain = text.slice(0, 4000).replace(/^[ *#%/!]+/, '');
  return [/[;\t|]/, ',', /\s+(?![\s([])/]
    .map((separator) => plain.split(separator).map(unquote))
    .flatMap((words) => [words.filter(Boolean), words])
    .find((words) => words.length === width && /^\W*\p{L}/u.test(words.join('')));
}

/**
 * Returns the headings from the nearest of the three lines above the numbers that names a frequency, or else from the
 * nearest line.
 */
function parseHeadings(titles: readonly Line[], notes: Notes, first: TextRow, width: number): string[] {
  const above = [...notes.lines, ...titles].filter(({ number }) => number < first.line);
  const nearest = above.sort((a, b) => b.number - a.number).slice(0, 3);
  const namesFrequency = (line: Line): boolean =>
    splitHeadings(line, width)?.some((word) => /^freq/i.test(word)) ?? false;
  const header = nearest.find(namesFrequency) ?? nearest[0];
  const spoiled = titles.find(
    ({ number, text }) => number > header.number && /[,;\t|] {0,9}"?[-+]?[\d.,]+"?\s*$/.test(text),
  );
  if (spoiled)
    refuseFile(
      `Line ${spoiled.number} has ${show(spoiled.text.trim())}, with words among the numbers. Fix or delete that line.`,
    );
  return (header && splitHeadings(header, width)) ?? [];
}

function chooseColumn(
  headings: readonly string[],
  indices: readonly number[],
  line: number,
  column: CurveOptions['column'],
): number {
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
  // Two words that do not name a frequency may be a title, so they are not used as headings.
  if (indices.length === 1 && !headings.some((heading) => FREQUENCY.test(heading))) return indices[0];
  // The third column of an FRD file is the phase.
  const gains = indices.filter(
    (index) => !OTHER_QUANTITY.test(headings[index] ?? (indices.length === 2 && index === 2 ? 'phase' : 'dB')),
  );
  if (gains.length === 1) return gains[0];
  const advice = headings.some((heading) => /^equalization$/i.test(heading))
    ? "; AutoEq's correction is 'equalization'"
    : '';
  return refuseAmbiguous(
    `From line ${line} on, it is not clear which column holds the gains in dB. Set column to one of ${choices}${advice}.`,
  );
}

function refuseTaps(line: number): never {
  return refuseFile(
    `From line ${line} on, the rows are not a frequency in Hz and a gain in dB. If they are taps, use readImpulseResponse.`,
  );
}

function checkWidth(rows: readonly TextRow[]): void {
  const [{ line, values }] = rows;
  const ragged = rows.find((row) => row.values.length !== values.length);
  if (ragged)
    refuseFile(
      `Line ${ragged.line} has ${ragged.values.length} ${ragged.values.length === 1 ? 'number' : 'numbers'}, but line ${line} has ${values.length}. Fix or delete the wrong line.`,
    );
  if (values.length < 2) refuseTaps(line);
}

function checkOrder(frequencies: readonly number[], rows: readonly TextRow[]): void {
  const direction = Math.sign(frequencies[frequencies.length - 1] - frequencies[0]) || 1;
  const stray = frequencies.findIndex(
    (frequency, index) => frequency < 0 || direction * (frequency - frequencies[index - 1]) < 0,
  );
  if (stray >= 0)
    refuseFile(
      `Line ${rows[stray].line} has ${frequencies[stray]} Hz, which is out of order. Keep one curve, sorted by frequency; taps need readImpulseResponse.`,
    );
}

/** Sorts the points, drops any point at 0 Hz, and averages the gains of points that have the same frequency. */
function mergePoints(points: FrequencyCurve): FrequencyCurve {
  const gains = new Map<number, number[]>();
  for (const [frequency, gain] of points) if (!gains.get(frequency)?.push(gain)) gains.set(frequency, [gain]);
  gains.delete(0);
  const mean = (values: number[]): number => values.reduce((sum, value) => sum + value) / values.length;
  return Array.from(gains, ([frequency, values]): [number, number] => [frequency, mean(values)]).sort(
    (a, b) => a[0] - b[0],
  );
}

export function parseTable(lines: readonly Line[], notes: Notes, options: CurveOptions): FrequencyCurve {
  const start = findTable(lines);
  const body = lines.slice(start).map(withoutUnits);
  checkLimit(body.length, MAX_POINTS, `The file has ${body.length} rows`, 'Export it with fewer points');
  // A row has at least two numbers. If there is no other separator, a comma must therefore be the separator.
  const hasSeparator = body.some(({ text }) => /\S[\s;|"]{1,40}[-+.\d]/.test(text));
  const decimal = options.decimal ?? (hasSeparator ? undefined : '.');
  const noted = parseCellsBeforeNotes(body, decimal);
  const rows = noted ?? parseCells(body, decimal);
  checkWidth(rows);
  const [first] = rows;
  const headings = parseHeadings(lines.slice(0, start), notes, first, first.values.length + Number(Boolean(noted)));
  const axis = Math.max(
    0,
    headings.slice(0, first.values.length).findIndex((heading) => /^freq/i.test(heading)),
  );
  const others = first.values.map((_, index) => index).filter((index) => index !== axis);
  const heading = headings[axis] ?? '';
  const frequencies = rows.map(({ values }) => (/khz/i.test(heading) ? 1000 : 1) * values[axis]);
  checkOrder(frequencies, rows);
  const column = chooseColumn(headings, others, first.line, options.column);
  const curve = mergePoints(rows.map(({ values }, index) => [frequencies[index], values[column]]));
  const isIndex =
    rows.length > 2 && frequencies[0] <= 1 && frequencies.every((value, index) => value === frequencies[0] + index);
  const isDoubtful = isIndex || !(curve[curve.length - 1]?.[0] >= 20) || /^(time|index)/i.test(heading);
  return curve.length === 0 || (isDoubtful && !FREQUENCY.test(heading)) ? refuseTaps(first.line) : curve;
}
