/**
 * Tells titles from taps. A line of words above the numbers is a title, whatever numbers it holds. Those are taps only
 * where the list visibly goes on from them, or where the line is a bare assignment to a name for taps.
 */

import { show } from '../../shared/checks.js';
import { refuseAmbiguous } from '../../shared/errors.js';
import { detectSeparator, unquote } from './cells.js';
import type { Line } from './lines.js';
import { MISSING_NUMBER, toNumber } from './numbers.js';

const NUMBERS = /[-+]?\.?\d[\d.]*(?:e[-+]?\d+)?/gi;
/** Words, a mark, and then nothing but numbers. */
const ASSIGNMENT =
  /^(.*?[\p{L}\])"']) *(=|:|<-)\s*((?:"?[-+]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:e[-+]?\d+)?f?"?(?:[\s,;]+|$))+)$/iu;
const TAPS_NAME =
  /^\W*(?:\w+[ _])?([hbc]|taps|co?ef[a-z]*[sf]|fir|ir|kernel|num(?:erator)?|data|values|samples|response)(?:\W+n?\W*)?$/i;
/** Those that name nothing else. */
const SURE_NAME = /^\W*((filter|fir)[ _])?(h|taps|coef\w*|fir|kernel|numerator)\b/i;
const MISSING_CELL = new RegExp(String.raw`^(${MISSING_NUMBER}\.?|\?+)$`, 'i');

/** Whether a line before the numbers is words. One that begins as a row does is not: it has a slip or a note in it. */
export function isTitle(text: string): boolean {
  const words = text.slice(0, 400).match(/[^\s,;|"'=]+/g) ?? [];
  const numbers = words.filter((word) => !Number.isNaN(toNumber(word))).length;
  // The head that pandas writes, a date, or a quantity.
  if (/^,0(,1(,2,3)?)?\s*$|^[\s"]*(\d+[-/.]\d+[-/.]\d+\b|[\d.,]+ ?(k?hz|m?s|m|db|taps?)\b)/i.test(text)) return true;
  if (numbers === words.length || words.some((word) => /^([-+]?(nan|inf|infinity)|#\D.*)$/i.test(word))) return false;
  if (/^[\s"]*([-+]?[\d.]+"? *[,;\t|]|[-+]?[01]?\.\d|[^\s,;]\.\d+\s*$)/.test(text)) return false;
  return !/^[-+(]?\.?\d/.test(words[0] ?? '') || /\p{L}{3}/u.test(text);
}

function refuseDoubt({ text, number }: Line): never {
  return refuseAmbiguous(
    `Line ${number} has ${show(text.trim())}, which may be a title or hold the first tap. Begin the line with # if it is a title, or else remove its words.`,
  );
}

/** A whole number and then words, as in '2024;Hall', is surely a tap with a note only if other rows have notes too. */
export function checkFirstRow([first, ...rest]: readonly Line[]): void {
  const isNoted = ({ text }: Line): boolean => /[,;\t|] {0,40}"?\p{L}/u.test(text);
  if (/^[\s"]*[-+]?\d+"? *[,;\t|] {0,40}"?\p{L}/u.test(first.text) && rest.length > 0 && !rest.some(isNoted))
    refuseDoubt(first);
}

/** A row with a word in place of a tap: it marks a missing value, or is printed to as many digits as the next. */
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

/** The taps in the title just above the numbers, if it holds any. */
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
