/** Numbers as programs and spreadsheets write them. */
import { show } from '../../shared/checks.js';
import { refuseFile } from '../../shared/errors.js';
import type { Line } from './lines.js';

/** With Fortran's exponent and C's suffix. */
const NUMBER = /^([-+]?(?:\d+(?:\.\d*)?|\.\d+))(?:[ed]([-+]?\d+))?[fl]?$/i;

/** What programs write in place of a number that they lack, as part of a pattern. */
export const MISSING_NUMBER = '(?:nan|inf|infinity|n[/.]?a|null|none)';

/** NaN unless the whole word is a number. */
export function toNumber(word: string, decimal = '.'): number {
  if (decimal === ',' && word.includes('.')) return Number.NaN;
  const match = NUMBER.exec(decimal === ',' ? word.replace(',', '.') : word);
  return match ? Number(match[2] ? `${match[1]}e${match[2]}` : match[1]) : Number.NaN;
}

export function parseNumber(word: string, line: Line, decimal = '.'): number {
  const value = toNumber(word, decimal);
  if (Math.abs(value) <= 1e30) return value;
  let cure = 'Remove it, or begin the line with # if it is a comment';
  if (!Number.isNaN(value)) cure = 'It is too large for a tap';
  else if (/^(\.\.\.|…)$/.test(word)) cure = 'The printout leaves taps out; save them to a file, as numpy.savetxt does';
  else if (/^-?0x/i.test(word)) cure = 'It is hexadecimal, whose sign depends on its width; export decimals';
  else if (/\d[ij]\)?$/.test(word)) cure = 'It is complex, and taps must be real';
  else if (!Number.isNaN(toNumber(word.replace(/[.,]/g, ''))))
    cure = "Use one decimal mark and no thousands separator, or set the option decimal to '.' or ','";
  return refuseFile(`Line ${line.number} has ${show(word)} among the numbers. ${cure}.`);
}

/** Numbers that stand together, in a line or between brackets. */
export interface TextRow {
  readonly line: number;
  readonly values: number[];
}
