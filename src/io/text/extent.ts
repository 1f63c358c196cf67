/**
 * Counts the numbers in a long text without parsing them. A text with too many numbers can then be refused before
 * memory is allocated for its lines. The counts are lower bounds, so a valid text is never refused here. The parsers
 * check the exact counts later.
 */

import { checkExtent, LIMITS } from '../../shared/checks.js';
import { isTitle } from './titles.js';

/** The size of a stretch of text that holds only numbers and separators. */
export interface Block {
  readonly rows: number;
  readonly numbers: number;
  /** A lower bound on the count of numbers in the longest row or bracketed list. */
  readonly longest: number;
}

/** Matches the text that may accompany each tap: a comment after it, or a name such as `b0 =` before it. */
const COMMENT_OR_NAME = /(?:[#%]|\/\/).*|^[a-z]\[?\d{1,9}\]? ?=/gim;
const NUMBERS_AND_SEPARATORS = /[-+\d.ef\s,;|"]+/gi;
const [LINE_FEED, RETURN, QUOTE, COMMA, ZERO, NINE, SEMICOLON, BAR] = Array.from('\n\r",09;|', (mark) =>
  mark.charCodeAt(0),
);

const isDigit = (code: number): boolean => code >= ZERO && code <= NINE;
const isSeparator = (code: number): boolean => code <= QUOTE || code === SEMICOLON || code === BAR;

/**
 * Counts the rows and numbers in `text`. If it is a bracketed list (`isList`), semicolons end rows, and line breaks do
 * not.
 */
function measure(text: string, isList: boolean): Block {
  let [rows, numbers, longest, inRow] = [0, 0, 0, 0];
  let [inNumber, hasComma, commasSeparate] = [false, false, text.includes('.')];
  for (let at = 0; at <= text.length; at++) {
    const code = text.charCodeAt(at);
    if (isDigit(code)) {
      if (!inNumber) inRow++;
      inNumber = true;
    } else if (code === COMMA && !commasSeparate && inNumber && isDigit(text.charCodeAt(at + 1))) {
      // One comma between digits may be a decimal mark, as in `1,5`. A second one, as in `1,5,2`, shows that commas
      // separate the numbers.
      if (hasComma) [inRow, inNumber, commasSeparate] = [inRow + 1, false, true];
      hasComma = true;
    } else if (code === COMMA || isSeparator(code)) {
      inNumber = false;
      hasComma = false;
    }
    const endsRow = at === text.length || (isList ? code === SEMICOLON : code === LINE_FEED || code === RETURN);
    if (endsRow && inRow > 0) {
      rows++;
      numbers += inRow;
      longest = Math.max(longest, inRow);
      inRow = 0;
    }
  }
  return { rows, numbers, longest };
}

/**
 * Removes leading lines that consist of digits but are not taps, so that they are not counted. One example is a date.
 * Another is a line that states the number of taps. If that line were counted as a tap, a file with exactly `limit`
 * taps would be refused.
 */
function withoutTitles(block: string, limit: number): string {
  const lines = block.slice(0, 1000).match(/[^\r\n]*[\r\n]+/g) ?? [];
  const titles = lines.findLastIndex((line) => isTitle(line) || Number(line) === limit) + 1;
  return block.slice(lines.slice(0, titles).join('').length);
}

/** Yields the size of each block that is long enough to hold more than `limit` numbers. */
export function* largeBlocks(source: string, limit: number): Generator<Block> {
  if (source.length <= 2 * limit) return;
  const text = source.replace(COMMENT_OR_NAME, '');
  for (const { 0: block, index } of text.matchAll(NUMBERS_AND_SEPARATORS)) {
    if (block.length <= 2 * limit) continue;
    if (/[[{(]/.test(text[index - 1] ?? '')) {
      yield measure(block, true);
    } else {
      // Leave out the block's first and last line if they also have other text, because they may be titles or remarks.
      const start = index > 0 ? block.search(/[\r\n]/) + 1 : 0;
      const end = index + block.length < text.length ? block.lastIndexOf('\n') + 1 : block.length;
      yield measure(withoutTitles(block.slice(start, end), limit), false);
    }
  }
}

/** Throws if the text certainly holds more taps than the limits allow. */
export function checkTapCount(text: string): void {
  for (const { rows, numbers, longest } of largeBlocks(text, LIMITS.tapsPerRow)) {
    checkExtent(1, Math.max(1, rows, longest));
    // Subtract one number for each row, because the first column may hold row numbers and not taps.
    if (numbers - rows > LIMITS.tapsInAll) checkExtent(1, numbers - rows);
  }
}
