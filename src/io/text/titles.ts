/**
 * Distinguishes titles from taps. A line of text above the numbers is a title, even if it contains numbers. There are
 * two exceptions, in which its numbers are the first taps: the list clearly continues on the next line (`w = -0.1,`),
 * or the line assigns a number to a variable whose name is commonly used for taps (`h = -0.1`).
 */

import { show } from '../../shared/checks.js';
import { refuseAmbiguous } from '../../shared/errors.js';
import { detectSeparator, unquote } from './cells.js';
import type { Line } from './lines.js';
import { isNumber, MISSING_NUMBER, toNumber, wordsOf } from './numbers.js';

const NUMBERS = /[-+]?\.?\d[\d.]*(?:e[-+]?\d+)?/gi;
/** Matches a name, then `=`, `:` or `<-`, then only numbers. Captures these three parts. */
const ASSIGNMENT =
  /^(.*?[\p{L}\])"']) *(=|:|<-)\s*((?:"?[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?f?"?(?:[\s,;]+|$))+)$/iu;
/** Matches a name that may refer to taps, such as `h`, `coeffs` or `data`. */
const TAPS_NAME =
  /^\W*(?:\w+[ _])?([hbc]|taps|co?ef[a-z]*[sf]|fir|ir|kernel|num(?:erator)?|data|values|samples|response)(?:\W+n?\W*)?$/i;
/** Matches a name that can only refer to taps, such as `h` or `coeffs`. Vaguer names such as `data` do not match. */
const SURE_NAME = /^\W*((filter|fir)[ _])?(h|taps|coef\w*|fir|kernel|numerator)\b/i;
const MISSING_CELL = new RegExp(String.raw`^(${MISSING_NUMBER}\.?|\?+)$`, 'i');

/**
 * Returns whether a line above the numbers is a title. A line that starts like a row of numbers is not a title: it is
 * treated as a row that has a typo or a note.
 */
export function isTitle(text: string): boolean {
  const words = wordsOf(text);
  const numbers = words.filter(isNumber).length;
  // These start with digits but are titles: the header that pandas writes (`,0,1`), a date, and a number with a unit.
  if (/^,0(,1(,2,3)?)?\s*$|^[\s"]*(\d+[-/.]\d+[-/.]\d+\b|[\d.,]+ ?(k?hz|m?s|m|db|taps?)\b)/i.test(text)) return true;
  if (numbers === words.length || words.some((word) => /^([-+]?(nan|inf|infinity)|#\D.*)$/i.test(word))) return false;
  if (/^[\s"]*([-+]?[\d.]+"? *[,;\t|]|[-+]?[01]?\.\d|[^\s,;]\.\d+\s*$)/.test(text)) return false;
  return !/^[-+(]?\.?\d/.test(words[0] ?? '') || /\p{L}{3}/u.test(text);
}

function refuseDoubt({ text, number }: Line): never {
  return refuseAmbiguous(
    `Line ${number} has ${show(text.trim())}, which may be a title or hold the first tap. Begin the line with # if it is a title, or else remove its words.`,
    { line: number },
  );
}

/**
 * Throws if the first row is an integer followed by text, such as '2024;Hall', and no other row has a note. That row
 * could be either a title or a tap with a note.
 */
export function checkFirstRow([first, ...rest]: readonly Line[]): void {
  const isNoted = ({ text }: Line): boolean => /[,;\t|] {0,40}"?\p{L}/u.test(text);
  if (/^[\s"]*[-+]?\d+"? *[,;\t|] {0,40}"?\p{L}/u.test(first.text) && rest.length > 0 && !rest.some(isNoted))
    refuseDoubt(first);
}

/**
 * Throws if `title` may really be a damaged row of taps. Either of two signs shows that:
 *
 * - Its only words are placeholders for a missing number, such as `n/a`.
 * - It has only one word, and its numbers are formatted like the row below, as with `0.1234 oops` above
 *   `0.5678 0.4321`. That is, a number has the same count of decimals as the one below it, and at least four.
 */
function checkIsNoRow(title: Line, firstRow: Line): void {
  const separator = detectSeparator([firstRow], '.') ?? /\s/;
  const [cells, next] = [title, firstRow].map(({ text }) =>
    text.slice(0, 400).split(separator).map(unquote).filter(Boolean),
  );
  const words = cells.filter((cell) => Number.isNaN(toNumber(cell.replace(',', '.'))));
  const digits = (cell = ''): number => /^[-+]?\d*[.,](\d{4,})/.exec(cell)?.[1].length ?? Number.NaN;
  const isMissing = (word: string): boolean =>
    MISSING_CELL.test(word) || (words.length < cells.length && /^-+$/.test(word));
  const isAlike =
    cells.length === next.length &&
    !/[:=]/.test(title.text) &&
    cells.some((cell, at) => digits(cell) === digits(next[at]));
  if (words.length > 0 && (words.every(isMissing) || (isAlike && words.length === 1))) refuseDoubt(title);
}

/**
 * Returns the taps in `title`, which is the line of text directly above the numbers. For `h = -0.1,` they are `-0.1,`.
 * Returns `undefined` if the line is only a title. Throws if the line could be either.
 */
export function openingTaps(title: Line, below: readonly Line[]): Line | undefined {
  checkIsNoRow(title, below[0]);
  const [, name = '', mark, text] = ASSIGNMENT.exec(title.text.trim().slice(0, 4000)) ?? [];
  const endsInComma = (line?: Line): boolean => line?.text.trimEnd().endsWith(',') ?? false;
  const goesOn = /,$/.test(text) && (below.length === 1 || (endsInComma(below[0]) && !endsInComma(below.at(-1))));
  const isNamed = TAPS_NAME.test(name);
  if (!text || !(goesOn || isNamed)) return undefined;
  const values = below.flatMap((line) => line.text.match(NUMBERS) ?? []).map(Number);
  const [size, peak] = [
    Math.abs(Number.parseFloat(text.replace('"', ''))),
    values.reduce((most, value) => Math.max(most, Math.abs(value)), 1),
  ];
  const hasFractions = below.some((line) => /\d\.\d|e-|\b0,\d/i.test(line.text));
  const isCount =
    /^\d+[\s,;]*$/.test(text) && size > 1 && (hasFractions || [below.length, values.length].includes(size));
  if (size > 100 * peak || (isCount && (hasFractions || !goesOn))) return undefined;
  const isSure = goesOn || (SURE_NAME.test(name) && size <= 1 && (mark !== ':' || /\d[.,]\d/.test(text)));
  return isSure ? { number: title.number, text } : refuseDoubt(title);
}
