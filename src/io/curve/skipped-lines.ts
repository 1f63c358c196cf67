/**
 * Examines the lines of an equalizer settings file that are not commands. Such lines are normally titles or remarks, and
 * are skipped. The checks here find the ones that cannot be skipped without changing the curve.
 */

import { refuseAmbiguous } from '../../shared/errors.js';
import type { Line } from '../text/lines.js';
import { isNumber, wordsOf } from '../text/numbers.js';
import { FILTER_TYPE } from './filter-line.js';

/** Matches a misspelt or incomplete command. */
const LIKE_COMMAND = /\bfc\s{0,40}\d|^\s*(preamp|graphic ?eq)\b/i;
/** Matches a line that only gives an overall gain, such as `Pre-amp: -6 dB` or `> Gain: -6 dB`. */
const LIKE_PREAMP = /^\W{0,9}(pre[- ]?[a-z]{3,4}|(master |output )?(gain|volume))\W{1,9}\d[\d.,]* ?(db)?\W*$/i;
/** Matches the end of a filter that was wrapped onto a new line, such as `Q 4`. */
const WRAPPED_PARAMETER = /^\s*((k?hz|db) )?(q|gain|bw|bw oct|oct) [-+]?[.,]?\d/i;
/** Matches a word that labels a filter or one of its values. */
const FILTER_WORD = /(?<![a-z])(filter|band|type|on|freq(uency)?|f|gain|g|q|bw|oct|k?hz|db)(?![a-z])/gi;

export function countNumbers({ text }: Line): number {
  return text.slice(0, 400).match(/(?<![\w.])\d+([.,]\d+)?/g)?.length ?? 0;
}

/** Returns whether a line looks like a preamp, a filter, a part of the filter before it, or a row of numbers. */
export function mayHoldGains(line: Line, followsFilter: boolean): boolean {
  const text = line.text.slice(0, 400);
  const isOtherFilter =
    FILTER_TYPE.test(text) && !/\p{L}/u.test(text.replace(FILTER_TYPE, '').replace(FILTER_WORD, ''));
  return (
    LIKE_COMMAND.test(line.text) ||
    LIKE_PREAMP.test(text) ||
    (followsFilter && WRAPPED_PARAMETER.test(text)) ||
    wordsOf(text).every(isNumber) ||
    (isOtherFilter && countNumbers(line) > 0)
  );
}

/** Returns whether a comment is really a preamp in Markdown's bold type, as in `**Preamp:** -6 dB`. */
export function isBoldPreamp({ text }: Line): boolean {
  return /^\s*\*\*\w.*\*\*/.test(text) && LIKE_PREAMP.test(text);
}

/**
 * Returns whether a line seems to begin the settings of another channel. It does if it is a short label such as `Right:`
 * or `Channel R`, or if it belongs to the header of a REW export.
 */
export function beginsSection({ text }: Line): boolean {
  const isSide = wordsOf(text).length <= 4 && /\b(left|right)\b|^\W*[lr]\W*$|^\W*chan+els?\b/i.test(text);
  return isSide || /^\s*equali[sz]er\s*:/i.test(text);
}

export function refuseSection({ number }: Line): never {
  return refuseAmbiguous(
    `Line ${number} seems to begin the settings of another channel. Begin each channel with a command such as 'Channel: R'. To add all the filters together, delete that line.`,
    { line: number },
  );
}
