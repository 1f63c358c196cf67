/**
 * Splits the lines above a table into column headings, and recognizes headings for frequency, gain and other
 * quantities.
 */

import { unquote } from '../text/cells.js';
import type { Line } from '../text/lines.js';
import { isIndex, type Table } from './rows.js';

/** A line of text that has one cell for each column of a table. */
export interface Headings {
  /** The line number in the file. */
  readonly line: number;
  /** The heading of each column of numbers. */
  readonly cells: readonly string[];
  /** The index of the heading that names the frequency, such as `Freq (Hz)`, or -1 if there is none. */
  readonly axis: number;
  /**
   * True if commas, semicolons or tabs separate the cells as in a CSV file. False if the line is a sentence, or if only
   * spaces separate its cells.
   */
  readonly isDelimited: boolean;
}

/**
 * The separators that are tried for splitting a line into headings. The last two split at white space, but keep a
 * bracket with the word before it, as in `Freq (Hz)`. The last one also keeps a bare unit, as in `Freq in Hz`.
 */
const SEPARATORS = [
  /[;\t|]/,
  /,/,
  / {2,}/,
  /\s+(?![\s([])/,
  /\s+(?![\s([/]|in\b|(?:k?hz|db|deg\w*)\b)(?<!(?:\bin|\/)\s)/i,
];
/** Matches signs that a line is a sentence: two lower-case words that start a clause, or punctuation at the end. */
const SENTENCE = /(^|[,;] )[a-z]+ [a-z`]|[.,:]\s*$/;
const LONGEST_LINE = 4000;
/** The number of lines above a table that are searched for its header. */
const HEADER_LINES = 64;

const FREQUENCY = /^((cent(er|re) )?(f|fc|frq|fr[eé]q\p{L}*|frecuencia|frekven\p{L}*)|частота|周波数|频率)$/u;
const GAIN = /^(gain|level|mag(nitude)?|amp(l|litude)?|spl|raw)$/;
const OTHER_QUANTITY = /^(phase|angle|coherence|impedance|time|index|n|deg(rees?)?|rad|°|ohms?|m?s|)$/;

/** Converts a heading to lower-case words without punctuation, so that `Freq_[Hz]` becomes `freq hz`. */
const plainWords = (heading: string): string =>
  heading
    .replace(/(?<=[a-jl-z])(k?Hz|dB)/, ' $1')
    .toLowerCase()
    .replace(/[\s_/()[\]."]+/g, ' ')
    .trim();

/** Returns whether a heading is a word for frequency, with or without a unit. */
const isFrequencyWord = (heading: string): boolean => FREQUENCY.test(plainWords(heading).replace(/( in)? k?hz$/, ''));

/** Returns whether a heading is a word for frequency, or has the unit Hz after at most four other words. */
function namesFrequency(heading: string): boolean {
  return isFrequencyWord(heading) || /^(\p{L}+ ){0,4}k?hz$/u.test(plainWords(heading));
}

/** Returns whether a heading is one word, apart from a unit in brackets. */
export const isOneWord = (heading: string): boolean => !/\s[^([]/.test(heading);

/** Returns whether a heading is just a name for a gain, or has the unit dB after at most two words. */
export function namesGain(heading: string): boolean {
  const words = plainWords(heading);
  return GAIN.test(words) || /^(\p{L}[\p{L}\d]* ){0,2}db ?(spl|fs|[a-z])?$/u.test(words);
}

/**
 * Returns whether every heading names a quantity or a unit, such as `Freq`, `Phase` or `dB`. An empty heading is
 * accepted too, because pandas writes one above its row numbers.
 */
export function namesOnlyQuantities({ cells }: Pick<Headings, 'cells'>): boolean {
  // Accept the word `Band` only if another heading names a gain, as in `Band Freq Gain`. Without a gain, a line such as
  // `Band frequency` could be a title.
  const isOther = (word: string): boolean => OTHER_QUANTITY.test(word) || (word === 'band' && cells.some(namesGain));
  return cells.every((cell) => namesFrequency(cell) || namesGain(cell) || plainWords(cell).split(' ').every(isOther));
}

/**
 * Returns whether a sorted column could be frequencies in kHz: its lowest value is below 10, and its highest below
 * 1000.
 */
function mayBeKilohertz(rows: Table['rows'], column: number): boolean {
  const ends = [rows[0].values[column], rows[rows.length - 1].values[column]];
  return Math.min(...ends) < 10 && Math.max(...ends) < 1000;
}

/** Returns each way to split a line that gives one cell for each column of the table. */
function splitHeadings({ number, text }: Line, { rows, isNumeric }: Table): Headings[] {
  const plain = text.slice(0, LONGEST_LINE).replace(/^(?:[ *#%/!]|;+ )+/, '');
  const isDelimited = /\t|[,;]\S/.test(plain) || (/[,;]/.test(plain) && !SENTENCE.test(plain));
  const hasIndex = isIndex(rows.slice(0, 8).map(({ values }) => values[0]));
  return SEPARATORS.map((separator) => plain.split(separator).map(unquote))
    .flatMap((cells) => [
      cells.filter(Boolean),
      cells,
      // pandas and R print no heading above their row numbers, so also try the line with an empty first heading.
      hasIndex && cells.length > 1 ? ['', ...cells] : [],
      cells.length === isNumeric.length ? cells.filter((_, index) => isNumeric[index]) : [],
    ])
    .filter((cells) => cells.length === rows[0].values.length)
    .map((cells) => {
      const axis = cells.findIndex(namesFrequency);
      // A remark that runs over several lines may have a line that begins with `kHz, and`. That `kHz` is not a heading.
      // So accept `kHz` in a sentence only if the column's numbers are small enough to be in kHz.
      const isProse = !isDelimited && !namesOnlyQuantities({ cells }) && !isFrequencyWord(cells[axis] ?? '');
      const isStrayUnit = isProse && /khz/i.test(cells[axis] ?? '') && !mayBeKilohertz(rows, axis);
      return { line: number, cells, isDelimited, axis: isStrayUnit ? -1 : axis };
    });
}

/**
 * Merges a header of two lines. If `units` is a line such as `kHz dB` below a line such as `Frequency Level`, returns
 * headings such as `Frequency (kHz)`. Otherwise returns `units` unchanged.
 */
function withNames(units: Headings, _index: number, all: readonly Headings[]): Headings {
  if (!/^\W*k?hz\W*$/i.test(units.cells[units.axis] ?? '')) return units;
  const names = all.find(({ line, axis }) => line < units.line && line >= units.line - 2 && axis === units.axis);
  return names ? { ...names, cells: names.cells.map((name, at) => name && `${name} (${units.cells[at]})`) } : units;
}

/** Returns the lines above the table that have one cell for each of its columns, the nearest first. */
export function findHeadings(lines: readonly Line[], table: Table): Headings[] {
  return lines
    .filter(({ number }) => number < table.rows[0].line)
    .sort((a, b) => b.number - a.number)
    .slice(0, HEADER_LINES)
    .flatMap((line) => splitHeadings(line, table))
    .map(withNames);
}

/** Returns the index of the heading `name`, or -1. Letter case and a unit in brackets do not matter. */
export function indexOfHeading({ cells }: Headings, name: unknown): number {
  if (typeof name !== 'string' || !name) return -1;
  return cells.findIndex((cell) =>
    [cell, cell.split(/[([]/)[0].trim()].some((form) => form.toLowerCase() === name.toLowerCase()),
  );
}
