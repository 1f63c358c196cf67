/**
 * Decides which columns of a table hold the frequency and the gain. `chooseColumns` follows the rules that
 * docs/curve-files.md lists. In this file, `axis` is the index of the frequency column, and the option `column` is the
 * user's choice of the gain column.
 */

import { LIMITS, refuse, show } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { type Headings, indexOfHeading, isOneWord, namesGain, namesOnlyQuantities } from './headings.js';
import type { CurveOptions } from './options.js';
import { isIndex } from './rows.js';

type Column = readonly number[];

/** Everything that `chooseColumns` uses to find the frequency column and the gain column. */
interface Evidence {
  readonly columns: readonly Column[];
  /** The line number of each row. */
  readonly lines: readonly number[];
  /** The possible headers: lines above the table that have one cell for each column. The nearest line comes first. */
  readonly candidates: readonly Headings[];
  /** The value of the option `column`. */
  readonly stated: CurveOptions['column'];
}

interface Reading {
  /** The index of the column of frequencies. */
  readonly axis: number;
  /** The index of the column of gains. */
  readonly gain: number;
  readonly header: Headings | undefined;
}

/**
 * The bottom of the audio band, in Hz. If a column has no header and stays below this value, it probably holds filter
 * taps or times, not frequencies.
 */
const LOWEST_AUDIBLE = 20;
/** Matches the heading of a column that cannot be the gain. That includes an empty heading, which marks row numbers. */
const NO_GAIN = /phase|deg|°|ohm|^$/i;
/** Matches a heading that shows that its values are not in dB, such as `Amplitude (V)` or `Group delay`. */
const NOT_DECIBELS = /[([] ?(abs|lin|linear|ratio|m?v|vrms|volts?|pa|m?s|%) ?[)\]]|\bdelay\b/i;
/** Matches a heading that is just a name for the phase. */
const PHASE = /^(phase\W*(deg|rad|$)|deg(rees)?$)/i;
/** Matches a heading that is just a name for a time or an index. */
const TIME = /^(time|index) ?([([_]|$)/i;

export function chooseColumns(evidence: Evidence): Reading {
  // 1. The frequency is the first column, unless its numbers show that it holds something else, such as row numbers.
  const ordered = firstOrderedColumn(evidence.columns);
  // 2. A line is a header only if it has one cell for each column, and one cell is just a name for frequency.
  const found = findHeader(evidence);
  // 3. The header and the numbers may disagree about which column is the frequency. The header wins if all its cells
  //    name quantities or units, as in `SPL Freq`. Otherwise `settleConflict` decides.
  const isFollowed =
    found && (found.axis === ordered || namesOnlyQuantities(found) || settleConflict(found, ordered, evidence));
  // 4. All other text is ignored.
  const header = isFollowed ? found : undefined;
  const axis = header?.axis ?? ordered;
  checkAxis(axis, header, evidence);
  // The gain column is the one in the option `column`, or else the one that the header names. If there is no header
  // either, it is the column after the frequency.
  if (evidence.stated !== undefined) return { axis, header, gain: statedGain(axis, header, evidence) };
  return { axis, header, gain: header ? namedGain(axis, header, evidence) : nextColumn(axis, evidence) };
}

const isConstant = (values: Column): boolean => values.every((value) => value === values[0]);
const isAudible = (values: Column): boolean => values.some((value) => value >= LOWEST_AUDIBLE);

/** Returns the index of the first value that is negative or breaks the column's sort order, or -1 if there is none. */
function findStrayRow(values: Column): number {
  const direction = Math.sign(values[values.length - 1] - values[0]) || 1;
  return values.findIndex((value, row) => value < 0 || direction * (value - values[row - 1]) < 0);
}

/** Returns whether the numbers alone look like frequencies: sorted, not row numbers, and reaching `LOWEST_AUDIBLE`. */
const isFrequencyAxis = (values: Column): boolean => findStrayRow(values) < 0 && !isIndex(values) && isAudible(values);

/**
 * Returns the index of the frequency column, judging by the numbers alone. Three kinds of column are skipped: row
 * numbers, constants, and unsorted or negative values that are all below `LOWEST_AUDIBLE`. If every column is skipped,
 * the result is 0.
 *
 * An unsorted column with larger values is not skipped, and `checkAxis` refuses it later. It may be the frequencies
 * with one row out of place, and skipping it would read the gains as frequencies.
 */
function firstOrderedColumn(columns: readonly Column[]): number {
  const isCandidate = (values: Column): boolean =>
    !isIndex(values) && !isConstant(values) && (findStrayRow(values) < 0 || isAudible(values));
  return Math.max(0, columns.findIndex(isCandidate));
}

/**
 * Returns the header, which is a line with a cell that names the frequency. If several lines qualify, prefer one that
 * contains the heading given in the option `column`. Next, prefer one that is clearly not a title. In a tie, take the
 * line nearest to the table.
 */
function findHeader({ candidates, stated }: Evidence): Headings | undefined {
  const headers = candidates.filter(({ axis }) => axis >= 0);
  return (
    headers.find((header) => indexOfHeading(header, stated) >= 0) ??
    headers.find((header) => header.isDelimited || namesOnlyQuantities(header)) ??
    headers[0]
  );
}

/**
 * Decides whether to follow a doubtful header, such as `Left,Frequency`. The header puts the frequency in one column,
 * while the numbers suggest the column `ordered`. The line may also be a mere title, because one of its cells is not a
 * known quantity. Throws if the line looks like a header and either column could be the frequency.
 */
function settleConflict(header: Headings, ordered: number, evidence: Evidence): boolean {
  const { columns, stated } = evidence;
  if (indexOfHeading(header, stated) >= 0) return true;
  // Treat the line as a title in two cases. (1) It is plain words, and the word for frequency is not the first, as in
  // `Target frequency`. (2) The column that it labels as the frequency is not sorted.
  if ((!header.isDelimited && header.axis > 0) || findStrayRow(columns[header.axis]) >= 0) return false;
  if (ordered === columns.length - 1 || !isFrequencyAxis(columns[ordered])) return true;
  if (stated !== undefined) return stated === ordered;
  // The header calls the first column the frequency. The numbers disagreed only because frequencies such as 1, 2, 3
  // look like row numbers, so follow the header.
  if (header.axis === 0 && (header.isDelimited || /hz/i.test(header.cells[0]))) return true;
  return askForColumn(evidence, otherColumns(columns, -1), header);
}

export function refuseTaps(line: number): never {
  return refuseFile(
    `From line ${line} on, the rows are not a frequency in Hz and a gain in dB. If they are taps, use readImpulseResponse.`,
    { line },
  );
}

/**
 * Throws if the frequency column is not sorted. Without a header, also throws if it seems to hold row numbers or times.
 */
function checkAxis(axis: number, header: Headings | undefined, { columns, candidates, lines }: Evidence): void {
  const stray = findStrayRow(columns[axis]);
  if (stray >= 0)
    refuseFile(
      `Line ${lines[stray]} has the frequency ${columns[axis][stray]}, which is out of order. Keep one curve, sorted by frequency; taps need readImpulseResponse.`,
      { line: lines[stray] },
    );
  const isTime = candidates.some(
    (line) =>
      TIME.test(line.cells[axis]) && (line.isDelimited || line.cells[axis].includes('(') || namesOnlyQuantities(line)),
  );
  if (!header && (isTime || !isFrequencyAxis(columns[axis]))) refuseTaps(lines[0]);
}

function otherColumns(columns: readonly Column[], axis: number): number[] {
  return [...columns.keys()].filter((index) => index !== axis);
}

/**
 * Describes columns for an error message. `choices` lists, for each column, what to pass as the option `column` to
 * select it: its heading or its index. `list` is the first 16 choices as text.
 */
function describeColumns(indices: readonly number[], headings?: Headings): { choices: unknown[]; list: string } {
  const choices = indices.slice(0, LIMITS.bands).map((index) => {
    const name = headings?.cells[index];
    return headings && indexOfHeading(headings, name) === index ? name : index;
  });
  return { choices, list: choices.slice(0, 16).map(show).join(', ') };
}

function askForColumn({ lines: [line] }: Evidence, indices: readonly number[], headings: Headings): never {
  const { choices, list } = describeColumns(indices, headings);
  const advice = choices.includes('equalization') ? "; AutoEq's correction is 'equalization'" : '';
  return refuseAmbiguous(
    `From line ${line} on, it is not clear which column holds the gains in dB. Set column to one of ${list}${advice}.`,
    { option: 'column', choices, line },
  );
}

function statedGain(axis: number, header: Headings | undefined, { columns, candidates, stated }: Evidence): number {
  // If the option `column` is a name, look for it in the header first, and then in the other lines above the table.
  const named = [...(header ? [header] : []), ...candidates].map((headings) => indexOfHeading(headings, stated));
  const index = typeof stated === 'number' ? stated : named.find((found) => found >= 0);
  const others = otherColumns(columns, axis);
  if (index !== undefined && others.includes(index)) return index;
  const { choices, list } = describeColumns(others, header);
  return refuse('column', stated, `one of ${list}`, choices);
}

/** Returns the gain column according to the header. Throws unless exactly one heading can be a gain. */
function namedGain(axis: number, header: Headings, evidence: Evidence): number {
  const { columns } = evidence;
  // The title `Frequency response data` splits into three headings. Take the column under `response`, instead of asking
  // the user to choose between `response` and `data`.
  if (!header.isDelimited && /^response$/i.test(header.cells[axis + 1])) return axis + 1;
  const others = otherColumns(columns, axis);
  const isRowNumber = (index: number): boolean =>
    index < axis &&
    others.length > 1 &&
    (isIndex(columns[index]) || /^band$/i.test(header.cells[index])) &&
    !namesGain(header.cells[index]);
  const mayBeGain = (heading: string): boolean => !NO_GAIN.test(heading) && !NOT_DECIBELS.test(heading);
  const gains = others.filter((index) => mayBeGain(header.cells[index]) && !isRowNumber(index));
  if (gains.length === 0)
    refuseFile(
      `Line ${header.line} names no column of gains in dB. Export the levels in dB, or set column if a column is in dB after all.`,
      { option: 'column', line: header.line },
    );
  // If the gain does not directly follow the frequency, the line must look like a real header. Otherwise a sentence
  // such as `frequency, phase, and so on` would select the third column.
  const isClear = ([gain]: number[]): boolean =>
    gain === axis + 1 || header.isDelimited || isOneWord(header.cells[gain]) || namesGain(header.cells[gain]);
  return gains.length === 1 && isClear(gains)
    ? gains[0]
    : askForColumn(evidence, gains.length > 1 ? gains : others, header);
}

/**
 * Returns the gain column of a table in which no line names the frequency. This is normally the column after the
 * frequency. But a line such as `x,phase,dB` may label that column as the phase. The gain column is then chosen by the
 * other labels, here `dB`. Throws if the labels leave the choice unclear.
 */
function nextColumn(axis: number, evidence: Evidence): number {
  const { columns, candidates, lines } = evidence;
  if (axis === columns.length - 1) refuseTaps(lines[0]);
  const labels = candidates.find(
    ({ cells, isDelimited }) => PHASE.test(cells[axis + 1]) && (isDelimited || cells.some(namesGain)),
  );
  if (!labels || columns.length === 2) return axis + 1;
  return labels.isDelimited
    ? namedGain(axis, labels, evidence)
    : askForColumn(evidence, otherColumns(columns, axis), labels);
}
