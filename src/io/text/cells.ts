/** Splits lines of numbers into cells. Detects the separator and the decimal mark, either of which can be a comma. */
import { checkExtent, LIMITS } from '../../shared/checks.js';
import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import type { Line } from './lines.js';
import { MISSING_NUMBER, parseNumber, type TextRow } from './numbers.js';
import { DECIMAL_OPTION } from './options.js';

function detectDecimal(lines: readonly Line[]): string {
  const some = (pattern: RegExp): boolean => lines.some(({ text }) => pattern.test(text));
  if (!some(/\d,\d/) || some(/\./)) return '.';
  // If something else separates the numbers, a comma between digits must be a decimal mark.
  if (some(/\d"? *[;\t|] *"?[-+\d]|\d +[-+\d]|"[-+]?\d+,\d|\d, +[-+]?\d+,\d/)) return ',';
  // A comma before a sign or space, a second comma, or a comma after an exponent must be a separator.
  if (some(/,[-+ ]|,\d[^,]*,\d|\de[-+]?\d+,\d/i)) return '.';
  // Integers are not written as -0 or 05, so `-0,5` and `1,05` must contain decimal commas.
  if (some(/-0,|,0\d|,\d+e/i) || lines.every(({ text }) => /^\s*(0,\d+|-?\d+)\s*$/.test(text))) return ',';
  const { number, text } = lines.find((line) => line.text.includes(',')) as Line;
  return refuseAmbiguous(
    `Line ${number} has '${text.trim().slice(0, 40)}', which may be one number or two. Set decimal: ',' for one, or decimal: '.' for two.`,
    { ...DECIMAL_OPTION, line: number },
  );
}

export function detectSeparator(lines: readonly Line[], decimal: string): string | undefined {
  const marks =
    decimal === '.' || lines.some(({ text }) => /", ?"|^[^,;\t]*,"|\d, +[-+\d]/.test(text)) ? ';\t|,' : ';\t|';
  return [...marks].find((mark) => lines.some(({ text }) => text.includes(mark)));
}

function splitCells(text: string, separator: string | undefined, decimal: string): string[] {
  const most = LIMITS.tapsPerRow + 3;
  // Split at white space if there is no separator. Do the same for a line without tabs in a tab-separated file, because
  // hand-aligned columns may mix tabs and spaces. The exception is a line such as `1 000`, whose space may be a
  // thousands separator.
  if (
    !separator ||
    (separator === '\t' && !text.includes('\t') && !/^\s*[-+]?\d{1,3}( \d{3})+([.,]\d*)?\s*$/.test(text))
  )
    return text.trim().split(/\s+/, most);
  if (separator !== ',' || decimal === '.') return text.split(separator, most);
  return text.includes('"') ? (text.match(/"[^"]*"|[^,"\s]+/g) ?? []) : text.split(/, /, most);
}

/** Removes the quotes that spreadsheets put around a cell, and the `=` or `'` prefix that marks a cell as text. */
export function unquote(cell: string): string {
  return cell
    .trim()
    .replace(/^=?["']|"$/g, '')
    .trim();
}

export function parseCells(lines: readonly Line[], givenDecimal: string | undefined): TextRow[] {
  const decimal = givenDecimal ?? detectDecimal(lines);
  const separator = detectSeparator(lines, decimal);
  let count = 0;
  return lines.map((line) => {
    const values: number[] = [];
    let gap = false;
    for (const cell of splitCells(line.text, separator, decimal).map(unquote)) {
      // Several tabs in a row may be there only for alignment, so they do not count as empty cells.
      if (cell === '') gap = values.length > 0 && separator !== '\t';
      else if (gap)
        refuseFile(
          `Line ${line.number} has an empty cell between its numbers. Fill in its value, or delete the line if it is a missing measurement.`,
          { line: line.number },
        );
      else values.push(parseNumber(separator === ',' ? cell : cell.replace(/,$/, ''), line, decimal));
    }
    count += values.length;
    if (values.length > LIMITS.tapsPerRow + 1 || count > LIMITS.tapsInAll + lines.length) checkExtent(1, count);
    return { line: line.number, values };
  });
}

/**
 * Matches the start of a text cell, including the separator before it. Does not match a placeholder such as `NaN` or
 * `N/A`.
 */
const NOTE = new RegExp(String.raw`[,;\t|] {0,40}"?(?!${MISSING_NUMBER}\b|.[.,]?\d)\p{L}`, 'iu');

/**
 * Parses a table whose last column holds text notes, and returns the rows without the notes. Returns `undefined` if
 * there are no notes. Also returns `undefined` if the rows have unequal lengths without their text. A word then stands
 * where a number should be, and `parseCells` reports that when the caller tries it next.
 */
export function parseCellsBeforeNotes(lines: readonly Line[], decimal: string | undefined): TextRow[] | undefined {
  const cut = lines.map(({ number, text }) => ({ number, text: text.slice(0, NOTE.exec(text)?.index) }));
  if (lines.length < 2 || cut.every(({ text }, index) => text === lines[index].text)) return undefined;
  const rows = parseCells(cut, decimal);
  return rows.every(({ values }) => values.length > 0 && values.length === rows[0].values.length) ? rows : undefined;
}
