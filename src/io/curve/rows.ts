/** Finds the rows of a table among the lines of a file, and parses their numbers. */

import { MAX_POINTS } from '../../design/curve.js';
import { checkLimit, show } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { detectSeparator, parseCells, parseCellsBeforeNotes, unquote } from '../text/cells.js';
import { type Line, refuseLine } from '../text/lines.js';
import { isNumber, MISSING_NUMBER, type TextRow, toNumber, wordsOf } from '../text/numbers.js';
import { isTitle } from '../text/titles.js';

export interface Table {
  /** The numbers of each row. All rows have the same length. */
  readonly rows: readonly TextRow[];
  /** The text of each row. */
  readonly body: readonly Line[];
  /**
   * For each column in the file, whether it holds numbers. False for an empty column and for a column of text notes.
   */
  readonly isNumeric: readonly boolean[];
}

/** A line whose units have been removed. */
export interface PlainLine extends Line {
  /** True if the line gave its frequency a unit. The frequency is then in Hz, whatever the header says. */
  readonly isInHertz?: boolean;
}

const UNIT = /(?<=\d) ?(?:(k)hz|hz|db|deg(?:rees)?|°)(?![a-z])/gi;
const HERTZ_AND_DECIBELS = /^\s*[\d.,]+ ?hz[\s,;|]+[-+]?\d[\d.,]* ?db\s*$/i;
/** Matches a level at 1 kHz, which is how calibration files state a microphone's sensitivity. */
const SENSITIVITY = /^\s*(1000([.,]0+)? ?|1 ?k)hz[\s,;|]+[-+]?\d[\d.,]* ?(db)?\s*$/i;
/** Matches a placeholder for a missing number, such as `NaN`, `?`, or a spreadsheet's `#REF!` and `####`. */
const PLACEHOLDER = new RegExp(String.raw`^([-+]?${MISSING_NUMBER}\.?|\?+|#.*)$`, 'i');

/** Returns whether a column holds row numbers: 0, 1, 2, … or 1, 2, 3, …. */
export const isIndex = (values: readonly number[]): boolean =>
  values.length > 1 && (values[0] === 0 || values[0] === 1) && values.every((value, row) => value === values[0] + row);

function hasOnlyNumbers(text: string): boolean {
  const words = wordsOf(text);
  return words.length > 1 && words.every(isNumber);
}

/** Returns the units of a line as one string. Hz and kHz count as the same unit. */
const unitsOf = ({ text }: Line): string => (text.match(UNIT) ?? []).join().toLowerCase().replace(/[ k]/g, '');

/**
 * Removes the units from rows such as `20 Hz, -3 dB, 45°`. Two kinds of line may state a microphone's sensitivity. They
 * are left unchanged, so that they are not read as rows:
 *
 * - A line with units, such as `1000Hz -38.5`, in a file that also has rows without units. A line that has just a
 *   frequency in Hz and a gain in dB, such as `20 Hz -3 dB`, is still a row.
 * - A first or last row at 1 kHz whose units differ from those of the row next to it.
 */
export function withoutUnits(lines: readonly Line[]): PlainLine[] {
  const hasPlainRows = lines.some(({ text }) => hasOnlyNumbers(text));
  const stripped = lines.map((line): PlainLine => {
    if (hasPlainRows && !HERTZ_AND_DECIBELS.test(line.text)) return line;
    // Keep the units if Hz is not in the first column. Without them, `3 dB, 100 Hz` could be read as 100 dB at 3 Hz.
    if (/[\s,;|][-+\d.]+ ?k?hz/i.test(line.text.slice(0, 400).replace(/^[\s"]*\d+,(?=\d)|^\s+/, ''))) return line;
    const text = line.text.replace(UNIT, (_, kilo?: string) => (kilo ? 'e3' : ''));
    return hasOnlyNumbers(text) ? { number: line.number, text, isInHertz: /hz/i.test(line.text) } : line;
  });
  const isNumeric = ({ text }: Line): boolean => hasOnlyNumbers(text);
  const [first, last] = [stripped.findIndex(isNumeric), stripped.findLastIndex(isNumeric)];
  if (first === last) return stripped;
  const isSensitivity = (at: number, neighbour: number): boolean =>
    SENSITIVITY.test(lines[at].text) && unitsOf(lines[at]) !== unitsOf(lines[neighbour]);
  if (isSensitivity(first, first + 1)) stripped[first] = lines[first];
  if (isSensitivity(last, last - 1)) stripped[last] = lines[last];
  return stripped;
}

/** Returns whether a line is a row of numbers. A row that has a typo, a note or a missing number counts too. */
export function isRow({ text }: Line): boolean {
  const words = wordsOf(text);
  if (/^[-+(]?\.?\d/.test(words[0] ?? '')) return !isTitle(text);
  return words.some(isNumber) && words.every((word) => isNumber(word) || PLACEHOLDER.test(word));
}

/**
 * Returns the lines from the first row to the last. Any text between the rows is included, so that the parser reports
 * it as an error.
 */
function findBody(lines: readonly Line[]): Line[] {
  const [first, last] = [lines.findIndex(isRow), lines.findLastIndex(isRow)];
  // `isRow` takes a line such as `40 oops` for a title. Directly below the table, such a short line is more likely a
  // damaged row. Include it, so that the parser reports it as an error.
  const next = wordsOf(lines[last + 1]?.text ?? '');
  const isDamaged =
    !SENSITIVITY.test(lines[last + 1]?.text ?? '') &&
    isNumber(next[0] ?? '') &&
    next.length <= wordsOf(lines[last].text).length + 1;
  return lines.slice(first, last + (isDamaged ? 2 : 1));
}

/**
 * Throws if the first or last row may really be a sentence that begins with numbers, such as `8, 16, and so on`. The
 * check applies only if no other row has words.
 */
function checkIsNoSentence(body: readonly Line[]): void {
  const worded = body.filter(({ text }) => /\p{L}{2}/u.test(text));
  const [line] = worded;
  if (worded.length === 1 && (line === body[0] || line === body.at(-1)) && /\d[,;] \p{L}+,? \S/u.test(line.text))
    refuseLine(line, 'may be a row or a remark. Begin it with # if it is a remark, or else remove its words');
}

/**
 * Removes the columns that are empty in every row. `isFilled` says for each original column whether it was kept. If the
 * first row has no empty cell, nothing is removed, and `isFilled` is an empty array.
 */
function withoutEmptyColumns(body: Line[]): { lines: Line[]; isFilled: boolean[] } {
  const separator = detectSeparator(body, '.');
  if (!separator || body[0].text.split(separator).every(unquote)) return { lines: body, isFilled: [] };
  const isFilled: boolean[] = [];
  for (const { text } of body)
    for (const [index, cell] of text.split(separator).entries()) isFilled[index] ||= unquote(cell) !== '';
  const keepFilled = (text: string): string[] => text.split(separator).filter((_, index) => isFilled[index]);
  // End each row with the separator. If only one cell remained, as in `20,5`, its decimal comma would otherwise be
  // taken for the separator.
  const end = separator === ',' ? '' : separator;
  return {
    lines: body.map(({ number, text }) => ({ number, text: keepFilled(text).join(separator) + end })),
    isFilled,
  };
}

export function checkRowCount(count: number): void {
  checkLimit(count, MAX_POINTS, `The file has ${count} points`, 'Export it with fewer points');
}

function checkWidth(rows: readonly TextRow[]): void {
  const [{ line, values }] = rows;
  const ragged = rows.find((row) => row.values.length !== values.length);
  if (ragged)
    refuseFile(
      `Line ${ragged.line} has ${ragged.values.length} ${ragged.values.length === 1 ? 'number' : 'numbers'}, but line ${line} has ${values.length}. Fix or delete the wrong line.`,
      { line: ragged.line },
    );
}

/** Parses the table in `lines`. At least one of the lines must satisfy `isRow`. */
export function parseRows(lines: readonly Line[], givenDecimal: string | undefined): Table {
  const body = findBody(lines);
  checkRowCount(body.length);
  // A row has at least two numbers. So if nothing but commas separates the numbers, the decimal mark must be a point.
  const hasSeparator = body.some(({ text }) => /\S[\s;|"]{1,40}[-+.\d]/.test(text));
  const decimal = givenDecimal ?? (hasSeparator ? undefined : '.');
  const { lines: filled, isFilled } = withoutEmptyColumns(body);
  const noted = parseCellsBeforeNotes(filled, decimal);
  if (noted) checkIsNoSentence(body);
  const rows = noted ?? parseCells(filled, decimal);
  checkWidth(rows);
  const width = rows[0].values.length;
  const cells = isFilled.length > 0 ? isFilled : Array<boolean>(width + (noted ? 1 : 0)).fill(true);
  let count = 0;
  return { rows, body, isNumeric: cells.map((isCellFilled) => isCellFilled && ++count <= width) };
}

/**
 * Returns the numbers that a line begins with, without their units. `row` is any row of the table. It shows whether a
 * comma is a separator or a decimal mark.
 */
function leadingNumbers({ text }: Line, row: Line): number[] {
  const plain = text
    .slice(0, 400)
    .replace(/^\s*[~<>≈]/, '')
    .replace(UNIT, (_, kilo?: string) => (kilo ? 'e3' : ''));
  // If the table does not separate its cells with commas, a comma between digits is a decimal mark.
  const words = wordsOf(/\S[\s;|]+\S/.test(row.text) ? plain.replace(/(?<=\d),(?=\d)/g, '.') : plain);
  const end = words.findIndex((word) => !isNumber(word));
  return words.slice(0, end < 0 ? undefined : end).map((word) => toNumber(word));
}

/**
 * Throws if the line of text directly above or below the table may be a row, such as `20 6 bass boost`. A line may be a
 * row if two things are true. It begins with enough numbers to fill the frequency column (`axis`) and the gain column
 * (`gain`). And its frequency fits the table's sort order.
 */
export function checkNeighbours(lines: readonly Line[], { rows, body }: Table, axis: number, gain: number): void {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const direction = Math.sign(last.values[axis] - first.values[axis]) || 1;
  const check = (line: Line | undefined, edge: TextRow, outward: number): void => {
    const numbers = line ? leadingNumbers(line, body[0]) : [];
    const fits = numbers[axis] > 0 && outward * (numbers[axis] - edge.values[axis]) > 0;
    if (line && fits && numbers.length > gain)
      refuseAmbiguous(
        `Line ${line.number}, ${show(line.text.trim())}, may be a row or a remark. Write it like the other rows, or begin it with # if it is a remark.`,
        { line: line.number },
      );
  };
  check(
    lines.findLast(({ number }) => number < first.line),
    first,
    -direction,
  );
  check(
    lines.find(({ number }) => number > last.line),
    last,
    direction,
  );
}
