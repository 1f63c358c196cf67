/** Parses numbers in the forms that programs and spreadsheets write. */
import { show } from '../../shared/checks.js';
import { type BinfoldErrorDetails, refuseFile } from '../../shared/errors.js';
import type { Line } from './lines.js';
import { DECIMAL_OPTION } from './options.js';

/** Matches a decimal number. Also accepts Fortran's `d` exponent and C's `f` or `l` suffix. */
const NUMBER = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([-+]?\d+))?[fl]?$/i;

/** A regular expression fragment that matches placeholders for a missing number, such as `NaN` or `N/A`. */
export const MISSING_NUMBER = '(?:nan|inf|infinity|n[/.]?a|null|none)';

/** Converts `word` to a number. Returns NaN unless the whole word is a number. */
export function toNumber(word: string, decimal = '.'): number {
  if (decimal === ',' && word.includes('.')) return Number.NaN;
  const match = NUMBER.exec(decimal === ',' ? word.replace(',', '.') : word);
  return match ? Number(match[2] ? `${match[1]}e${match[2]}` : match[1]) : Number.NaN;
}

export const isNumber = (word: string): boolean => !Number.isNaN(toNumber(word));

/**
 * Splits the first 400 characters of a line at every separator and quote. A number with a decimal comma becomes two
 * words.
 */
export function wordsOf(text: string): string[] {
  return text.slice(0, 400).match(/[^\s,;|"'=]+/g) ?? [];
}

/** Converts `word` to a number. If that fails, throws an error that names the line and the likely cause. */
export function parseNumber(word: string, line: Line, decimal = '.'): number {
  const value = toNumber(word, decimal);
  if (Math.abs(value) <= 1e30) return value;
  let fix = 'Remove it, or begin the line with # if it is a comment';
  let setting: BinfoldErrorDetails | undefined;
  if (!Number.isNaN(value)) fix = 'It is too large for a tap';
  else if (/^(\.\.\.|…)$/.test(word)) fix = 'The printout leaves taps out; save them to a file, as numpy.savetxt does';
  else if (/^[\d.,]+k$/i.test(word)) fix = 'Write the number in full, such as 1000 for 1k';
  else if (/\d:$/.test(word)) fix = 'Replace the colon with a space';
  else if (/^-?0x/i.test(word)) fix = 'It is hexadecimal, whose sign depends on its width; export decimals';
  else if (/\d[ij]\)?$/.test(word)) fix = 'It is complex, and taps must be real';
  else if (!Number.isNaN(toNumber(word.replace(/[.,]/g, '')))) {
    fix = "Use one decimal mark and no thousands separator, or set the option decimal to '.' or ','";
    setting = DECIMAL_OPTION;
  }
  return refuseFile(`Line ${line.number} has ${show(word)} among the numbers. ${fix}.`, {
    ...setting,
    line: line.number,
  });
}

/** The numbers of one line, or of one pair of brackets. */
export interface TextRow {
  readonly line: number;
  readonly values: number[];
}
