/**
 * Decides which columns of a table hold the frequency and the gain. `chooseColumns` follows the rules that
 * docs/curve-files.md lists. The other functions find the cases that those rules do not settle, and throw.
 */

import { LIMITS, refuse, show } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { type Headings, indexOfHeading, isOneWord, namesGain, namesOnlyQuantities } from './headings.js';
import type { CurveOptions } from './options.js';
import { isIndex } from './rows.js';

type Column = readonly number[];

/** Everything that decides how a table is read. */
interface Evidence {
  readonly columns: readonly Column[];
  /** The line number of each row. */
  readonly lines: readonly number[];
  /** The lines above the table that have one cell for each column, the nearest first. */
  readonly candidates: readonly Headings[];
  /** The column of gains that the caller asked for. */
  readonly stated: CurveOptions['column'];
}

interface Reading {
  /** The index of the column of frequencies. */
  readonly axis: number;
  /** The index of the column of gains. */
  readonly gain: number;
  readonly header: Headings | undefined;
}

/** Without a header, a column that stays below this many Hz is more likely to hold taps or times than frequencies. */
const LOWEST_AUDIBLE = 20;
/** Matches the heading of a column that cannot be the gain. An empty heading marks an index. */
const NO_GAIN = /phase|deg|°|ohm|^$/i;
/** Matches a heading that is just a name for the phase. */
const PHASE = /^(phase\W*(deg|rad|$)|deg(rees)?$)/i;
/** Matches a heading that is just a name for a time or an index. */
const TIME = /^(time|index) ?([([_]|$)/i;

export function chooseColumns(evidence: Evidence): Reading {
  // 1. The frequency is the first column that rises or falls throughout and is not a running index.
  const ordered = firstOrderedColumn(evidence.columns);
  // 2. A line is a header only if it has one cell for each column, and one cell is just a name for frequency.
  const found = findHeader(evidence);
  // 3. A header may put the frequency in another column only if its other cells are quantities or units too.
  const isFollowed =
    found && (found.axis === ordered || namesOnlyQuantities(found) || settleConflict(found, ordered, evidence));
  // 4. All other text is ignored.
  const header = isFollowed ? found : undefined;
  const axis = header?.axis ?? ordered;
  checkAxis(axis, header, evidence);
  // The gain is the column that the caller states, or else the one that the header names, or else the next one.
  if (evidence.stated !== undefined) return { axis, header, gain: statedGain(axis, header, evidence) };
  return { axis, header, gain: header ? namedGain(axis, header, evidence) : nextColumn(axis, evidence) };
}

const isConstant = (values: Column): boolean => values.every((value) => value === values[0]);
const isAudible = (values: Column): boolean => values.some((value) => value >= LOWEST_AUDIBLE);

/** Returns the first row whose value is negative, or at which the column stops rising or falling, or else -1. */
function findStrayRow(values: Column): number {
  const direction = Math.sign(values[values.length - 1] - values[0]) || 1;
  return values.findIndex((value, row) => value < 0 || direction * (value - values[row - 1]) < 0);
}

/** Returns whether a column can be the frequency without a header that says so. */
const isFrequencyAxis = (values: Column): boolean => findStrayRow(values) < 0 && !isIndex(values) && isAudible(values);

/**
 * Returns the first column that rises or falls throughout and is not a running index, or 0 if there is none. An
 * unsorted column of audible frequencies is not skipped, because the gains after it would be read as frequencies.
 */
function firstOrderedColumn(columns: readonly Column[]): number {
  const isCandidate = (values: Column): boolean =>
    !isIndex(values) && !isConstant(values) && (findStrayRow(values) < 0 || isAudible(values));
  return Math.max(0, columns.findIndex(isCandidate));
}

/** Returns the nearest line that names the frequency. A line that could be a title is used only if there is no other. */
function findHeader({ candidates, stated }: Evidence): Headings | undefined {
  const headers = candidates.filter(({ axis }) => axis >= 0);
  return (
    headers.find((header) => indexOfHeading(header, stated) >= 0) ??
    headers.find((header) => header.isDelimited || namesOnlyQuantities(header)) ??
    headers[0]
  );
}

/**
 * Returns whether to follow a header such as `Left,Frequency`, which disagrees with the column `ordered` and has a cell
 * that is not a quantity. Throws if the line is not prose and both readings are possible.
 */
function settleConflict(header: Headings, ordered: number, evidence: Evidence): boolean {
  const { columns, stated } = evidence;
  if (indexOfHeading(header, stated) >= 0) return true;
  // A title such as `Target frequency` has the same words as a header, but only spaces between them.
  if ((!header.isDelimited && header.axis > 0) || findStrayRow(columns[header.axis]) >= 0) return false;
  if (ordered === columns.length - 1 || !isFrequencyAxis(columns[ordered])) return true;
  if (stated !== undefined) return stated === ordered;
  // Frequencies in steps of 1 Hz look like an index, so the first column was skipped.
  if (header.axis === 0 && (header.isDelimited || /hz/i.test(header.cells[0]))) return true;
  return askForColumn(evidence, otherColumns(columns, -1), header);
}

export function refuseTaps(line: number): never {
  return refuseFile(
    `From line ${line} on, the rows are not a frequency in Hz and a gain in dB. If they are taps, use readImpulseResponse.`,
    { line },
  );
}

/** Throws if the column `axis` is not sorted, or if it has no header and seems to hold an index or a time. */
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

/** Returns the values of the option `column` that select these columns, and the first few of them as text. */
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
  // The caller may use a heading from any line, even from one that does not name the frequency.
  const named = [...(header ? [header] : []), ...candidates].map((headings) => indexOfHeading(headings, stated));
  const index = typeof stated === 'number' ? stated : named.find((found) => found >= 0);
  const others = otherColumns(columns, axis);
  if (index !== undefined && others.includes(index)) return index;
  const { choices, list } = describeColumns(others, header);
  return refuse('column', stated, `one of ${list}`, choices);
}

/** Returns the only column that the header allows as the gain. Throws if there are several, or none. */
function namedGain(axis: number, header: Headings, evidence: Evidence): number {
  const { columns } = evidence;
  // In a title such as `Frequency response data`, the last word is not a second column of gains.
  if (!header.isDelimited && /^response$/i.test(header.cells[axis + 1])) return axis + 1;
  const others = otherColumns(columns, axis);
  const isRowNumber = (index: number): boolean =>
    index < axis && others.length > 1 && isIndex(columns[index]) && !namesGain(header.cells[index]);
  const gains = others.filter((index) => !NO_GAIN.test(header.cells[index]) && !isRowNumber(index));
  // Prose such as `frequency, phase, and so on` must not select the third column.
  const isClear = ([gain]: number[]): boolean =>
    gain === axis + 1 || header.isDelimited || isOneWord(header.cells[gain]) || namesGain(header.cells[gain]);
  return gains.length === 1 && isClear(gains) ? gains[0] : askForColumn(evidence, others, header);
}

/** Returns the column after the frequency, unless a line of headings such as `x,phase,dB` calls that column the phase. */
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
