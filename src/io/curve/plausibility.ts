/** Refuses tables that can be parsed, but whose numbers are probably not frequencies in Hz and gains in dB. */

import { refuseAmbiguous, refuseFile } from '../../shared/errors.js';
import { type Line, refuseLine } from '../text/lines.js';
import type { TextRow } from '../text/numbers.js';
import { FILTER_TYPE } from './filter-line.js';
import type { Headings } from './headings.js';

/** A level in dB that neither a gain nor a sound pressure level reaches. */
const IMPOSSIBLE_LEVEL = 200;
/** The top of the audio band, in kHz. */
const TOP_KILOHERTZ = 24;
/** Matches a row whose first number may have a thousands separator, such as `1,000` or `1 000`. */
const GROUPED = /^\s*"?[1-9]\d?[,. ']\d{3}([.,]\d+)?"?[\s,;|]/;
const THOUSANDS_ADVICE = 'seems to have a thousands separator. Write the frequencies without one, such as 1000';

/** Throws if each row describes a filter and not a point: a column holds a Q, or every row names a filter type. */
export function checkIsNoFilterTable(body: readonly Line[], header: Headings | undefined): void {
  const hasWidth = header?.cells.some((cell) => /^(q([ -]factor)?|bw|bandwidth)\s*([([]|$)/i.test(cell));
  if (hasWidth || body.every(({ text }) => FILTER_TYPE.test(text)))
    refuseLine(
      body[0],
      "describes a filter, not a point of a curve. Write each filter as 'Filter: ON PK Fc 100 Hz Gain 3 dB Q 1'",
    );
}

/** Throws if the first row looks like a list of frequencies, so that the table has a column for each point. */
export function checkIsVertical(rows: readonly TextRow[]): void {
  const [{ line, values }] = rows;
  const isRising = values.every((value, index) => value > (values[index - 1] ?? 0));
  if (values.length > Math.max(3, rows.length) && isRising && values[values.length - 1] > IMPOSSIBLE_LEVEL)
    refuseFile(`Line ${line} seems to list the frequencies. Transpose the table, so that each frequency has a row.`, {
      line,
    });
}

/** Throws if the column with the index `gain` has a value that is too high to be in dB. */
export function checkLevels(rows: readonly TextRow[], gain: number): void {
  const row = rows.find(({ values }) => values[gain] > IMPOSSIBLE_LEVEL);
  if (row)
    refuseFile(
      `Line ${row.line} would give a gain of ${row.values[gain]} dB. Give each row a frequency in Hz and then a gain in dB, or add a header that names the columns.`,
      { line: row.line },
    );
}

/** Throws if a heading above the column with the index `axis` states a unit of frequency other than Hz and kHz. */
export function checkFrequencyUnit(candidates: readonly Headings[], axis: number): void {
  const found = candidates.find(({ cells }) => /[([] ?([mg]hz|rad\/s(ec)?) ?[)\]]/i.test(cells[axis]));
  if (found)
    refuseFile(`Line ${found.line} gives the frequency in another unit. Convert it to Hz.`, { line: found.line });
}

/** Throws if frequencies that have no unit may be in kHz. For example, 0.02 to 20 is the audio band in kHz. */
export function checkAreHertz(lowest: number, highest: number, line: number): void {
  if (lowest < 10 && highest <= TOP_KILOHERTZ)
    refuseAmbiguous(
      `From line ${line} on, the frequencies are ${lowest} to ${highest}, which may be Hz or kHz. Add a header with the unit, such as 'kHz dB'.`,
      { line },
    );
}

/**
 * Throws if every frequency is written like `1,000` or `10.000`, and no other number has three decimals. Such
 * frequencies were parsed as 1 and 10, but probably mean 1000 and 10000.
 */
export function checkAreNotGrouped(body: readonly Line[]): void {
  if (body.every(({ text }) => GROUPED.test(text) && !/[.,]\d{3}/.test(text.replace(GROUPED, ''))))
    refuseLine(body[0], `${THOUSANDS_ADVICE}. If it is a decimal mark, set the option decimal`, { option: 'decimal' });
}

/**
 * Throws if the frequencies seem to have thousands separators, as when `1,000` follows `500`. Call this only for a
 * table that has already been refused, to give the error a more precise cause.
 */
export function explainThousands(lines: readonly Line[]): void {
  const line = lines.find(({ text }, at) => GROUPED.test(text) && /^\s*"?\d{3}\b/.test(lines[at - 1]?.text ?? ''));
  if (line) refuseLine(line, THOUSANDS_ADVICE);
}
