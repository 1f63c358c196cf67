/** Tells titles from taps. A number that could be the first tap is never passed over as part of a title. */

import { show } from '../../shared/checks.js';
import { refuseAmbiguous } from '../../shared/errors.js';
import { detectSeparator, unquote } from './cells.js';
import type { Line } from './lines.js';
import { MISSING_NUMBER, toNumber } from './numbers.js';

/** Whether a line before the numbers is words. One that is mostly numbers is not: it has a slip in it, and must be refused. */
export function isTitle(text: string): boolean {
  const words = text
    .slice(0, 400)
    .split(/[\s,;|"'=]+/)
    .filter(Boolean);
  const numbers = words.filter((word) => !Number.isNaN(toNumber(word))).length;
  if (/^,(0|0,1|0,1,2,3)$/.test(text.trim())) return true;
  if (numbers === words.length || words.some((word) => /^([-+]?(nan|inf|infinity)|#.*)$/i.test(word))) return false;
  if (/^[\s"]*(\d+[-/.]\d+[-/.]\d{2,4}\b|[\d.,]+ ?(k?hz|ms|db|taps?)\b)/i.test(text)) return true;
  // A row that ends in a note.
  if (/^[\s"]*[-+]?\d+"? *[,;\t|]/.test(text)) return false;
  if (/^[\s"]*[^\s,;]?[-+]?\d*[.,]\d/.test(text) && !/^[\s"]*[a-z],/i.test(text)) return false;
  return (
    !/^[-+(]?\.?\d/.test(words[0]) || 2 * numbers < words.length || (words.length === 2 && /^\p{L}{3}/u.test(words[1]))
  );
}

/** A title has no use for so many digits, unless it states a setting. This is the first row, with a word in it. */
export function holdsTaps(text: string): boolean {
  const start = text.slice(0, 400);
  return /[.,]\d{4}|\.\d+[,;\t] ?-?\d+\.\d/.test(start) && !/[:=]|\bfs\b|rate|\d[.,]\d\d?[.,]\d{4}\b/i.test(start);
}

function refuseDoubtfulTitle({ text, number }: Line): never {
  return refuseAmbiguous(
    `Line ${number} has ${show(text.trim())}, which may be a title or hold the first tap. Begin the line with # if it is a title, or else remove its words.`,
  );
}

/** A whole number and then words, as in '2024;Hall', is surely a tap with a note only if other rows have notes too. */
export function checkFirstRow([first, ...rest]: readonly Line[]): void {
  const isNoted = ({ text }: Line): boolean => /[,;\t|] {0,40}"?\p{L}/u.test(text);
  if (/^[\s"]*[-+]?\d+"? *[,;\t|] {0,40}"?\p{L}/u.test(first.text) && rest.length > 0 && !rest.some(isNoted))
    refuseDoubtfulTitle(first);
}

/** Words, and then nothing but numbers. */
const OPENING =
  /^(.*?[\p{L}\])"'])( *(?:[=:]|<-|[,;\t])\s*| +)((?:"?[-+]?\.?\d[\d.]*(?:e[-+]?\d+)?f?"?(?:[\s,;]+|$))+)$/iu;
const TAPS_NAME =
  /(^|[^a-z])([hbc]|taps?|co?ef[a-z]*|fir|ir|kernel|numerator|num|data|values|samples|response)([^a-z]+n[^a-z]*|[^a-z]*)$/i;
const SETTING_NAME =
  /rate|freq|\bf[a-z]?\d?\b|hz|cut|pass|stop|band|edge|width|order|length|len\b|size|count|number|\bn(um)?_?(taps)?\b|gain|scale|level|peak|ripple|atten|beta|alpha|window|delay|latency|time|date|version|\bv\b|rev|bits|channels|\bq\b|db/i;

/**
 * The line just above the numbers may hold the first of them, behind a name. Returns those that are taps, if there
 * are any. A setting, a count of the taps or a serial number is none; what may be either is refused.
 */
export function openingTaps({ text, number }: Line, below: readonly Line[]): Line | undefined {
  const [, name, mark, numbers] = OPENING.exec(text.slice(0, 400).trim()) ?? [];
  if (!name || /\.\d+\./.test(numbers)) return undefined;
  const opening = { number, text: text.trim().slice(name.length + mark.length) };
  const isAssigned = /[=:<]/.test(mark);
  const goesOn = isAssigned && /,\s*$/.test(text) && (below.length === 1 || /,/.test(below[0].text));
  const isWhole = /^\d+[\s,;]*$/.test(numbers);
  const isSetting = SETTING_NAME.test(name.slice(-40));
  if (isSetting && !(goesOn && TAPS_NAME.test(name) && !isWhole)) return undefined;
  const belowText = below
    .slice(0, 50)
    .map((line) => line.text.slice(0, 400))
    .join('\n');
  if (isWhole && Number.parseInt(numbers, 10) > 1) {
    const count = below.reduce((sum, line) => sum + (line.text.match(/[^\s,;]+/g)?.length ?? 0), 0);
    const isCount = [below.length, count].includes(Number.parseInt(numbers, 10));
    if (!goesOn && (isCount || (/\d[.,]\d|e-/i.test(belowText) && !(isAssigned && TAPS_NAME.test(name)))))
      return undefined;
  } else if (goesOn || (isAssigned && TAPS_NAME.test(name))) {
    return opening;
  }
  if (goesOn && !/\d\.\d/.test(belowText)) return opening;
  // As in 'Channel 1', or a table's head of 'time, 1, 2'.
  if (!isAssigned && !/[-.]/.test(numbers) && !(TAPS_NAME.test(name) && !/\d[.,]\d/.test(belowText))) return undefined;
  return refuseDoubtfulTitle({ text, number });
}

const MISSING_CELL = new RegExp(String.raw`^(${MISSING_NUMBER}\.?|\?+)$`, 'i');
/** A heading that may stand beside a column's number, as in 'index,1'. */
const FIRST_HEADING = /^(t|k|index|idx|samples?|taps?|ch(annel)?|zeit|temps)(\b|_)/i;

/** The line just above the numbers may be their first row, with a word or a sign in place of a tap. */
export function checkLastTitle(title: Line, firstRow: Line): void {
  const separator = detectSeparator([firstRow], '.');
  const cellsOf = ({ text }: Line): string[] =>
    text
      .slice(0, 400)
      .split(separator ?? /\s/)
      .map(unquote)
      .filter(Boolean);
  const cellValue = (cell: string): number => toNumber(cell.replace(',', '.'));
  const cells = cellsOf(title);
  const numbers = cells.map(cellValue).filter((value) => !Number.isNaN(value));
  const words = cells.filter((cell) => Number.isNaN(cellValue(cell)));
  // Dashes with no number beside them underline a title.
  const isMissing = (word: string): boolean => MISSING_CELL.test(word) || (numbers.length > 0 && /^-+$/.test(word));
  if (words.length > 0 && words.every(isMissing)) refuseDoubtfulTitle(title);

  // Spaces alone do not make a row: 'Room 2' is a usual title.
  const isRow = separator !== undefined && numbers.length > 0 && cells.length === cellsOf(firstRow).length;
  const countsColumns = numbers.length > 1 && numbers.every((value, index) => value === numbers[0] + index);
  const isNamed = words.some((word) => SETTING_NAME.test(word) || FIRST_HEADING.test(word));
  if (isRow && !countsColumns && !isNamed) refuseDoubtfulTitle(title);
}
