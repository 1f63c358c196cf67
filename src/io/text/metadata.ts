/**
 * Interprets the comments, titles and other text in a file of filter taps. That text may give the sample rate or the
 * number of taps. It may also show that the file does not hold FIR taps at all.
 */
import { type BinfoldErrorDetails, refuseFile } from '../../shared/errors.js';
import type { Line, Notes } from './lines.js';

const COMMON_RATES = [
  8000, 11025, 12000, 16000, 22050, 24000, 32000, 44100, 48000, 64000, 88200, 96000, 176400, 192000, 352800, 384000,
];

/** Returns the common sample rate that is within the relative `tolerance` of `rate`, if there is one. */
export function commonRate(rate: number, tolerance: number): number | undefined {
  return COMMON_RATES.find((common) => Math.abs(rate / common - 1) <= tolerance);
}

export function refuseRecursive(line: number, kind: 'an IIR filter' | 'biquad sections of an IIR filter'): never {
  return refuseFile(
    `Line ${line} shows ${kind}, not FIR taps. Use an IIRFilterNode or BiquadFilterNode, or export the filter's impulse response.`,
    { line },
  );
}

/**
 * Throws because the file seems to be a frequency response. `details`, if given, names an option that the user can set
 * to read the file as taps anyway.
 */
export function refuseFrequencyResponse(line: number, details?: BinfoldErrorDetails): never {
  return refuseFile(
    `From line ${line} on, the file is a frequency response, not an impulse response. Read it with readCurve${details ? `, or set ${details.option} if these are taps after all` : ''}.`,
    { ...details, line },
  );
}

/** Throws if `text`, a line without its comment, shows that the file describes an IIR filter. */
export function checkIsFir(text: string, line: number): void {
  if (/^\W*(biquad ?\d|sos\b)/i.test(text)) refuseRecursive(line, 'biquad sections of an IIR filter');
  if (/^restype\W+iir/i.test(text)) refuseRecursive(line, 'an IIR filter');
}

export function checkIsNoSetting({ text, number }: Line): void {
  if (
    /^\W{0,40}(filter[\s\d]{0,12}:\s{0,40}(on|off)\b|filter[\s\d]{1,12}on\s.{1,40}\bfc\b|graphiceq ?:|include ?:\s{0,9}\S{1,99}\.txt|\d+\s+(true|false)\s+(auto|manual)\s)/i.test(
      text,
    )
  )
    refuseFile(
      `Line ${number} shows an equalizer's settings, a frequency response or biquad sections, not FIR taps. Read the file with readCurve, and make taps of that with designEqualizer.`,
      { line: number },
    );
}

export function checkReal({ text, number }: Line): void {
  if (/[\d.] ?[-+] ?[\d.]{1,40}(?:e[-+]?\d{1,3})?[ij]\b/.test(text.slice(0, 4000)))
    refuseFile(
      `Line ${number} has complex numbers, but taps must be real. Give the real and the imaginary parts as two channels.`,
      { line: number },
    );
}

/**
 * Throws if the numbers look like fixed-width binary or hexadecimal values, as in a hardware memory file. Such values
 * cannot be read, because their sign depends on a bit width that the file does not state. More than half of the values
 * must look binary or hexadecimal, but not all, because one of the lines may be a title.
 */
export function checkAreDecimal(lines: readonly Line[]): void {
  const words = lines.slice(0, 500).flatMap(({ text }) => text.slice(0, 4000).match(/[^\s,;]+/g) ?? []);
  const { length } = words[words.length - 1];
  const alike = words.filter((word) => word.length === length && /^[\dA-Fa-f]+$/.test(word));
  const isBinary = length >= 8 && alike.every((word) => /^[01]+$/.test(word));
  const isHexadecimal = length >= 4 && alike.some((word) => /^0/.test(word)) && alike.some((word) => /\D/.test(word));
  if (alike.length > 1 && alike.length > words.length / 2 && (isBinary || isHexadecimal))
    refuseFile(
      `Up to line ${lines[lines.length - 1].number}, the numbers are ${isBinary ? 'binary' : 'hexadecimal'} words. Export them as decimals, or as a .coe file with its Radix and Coefficient_Width.`,
      { line: lines[lines.length - 1].number },
    );
}

/**
 * Matches a remark such as `Sample rate (kHz): 44.1` or `fs = 22,050 Hz`. The captures are (1) the `k` or `M` of a unit
 * before the number, (2) the number, and (3) a unit after the number. `FS` after `dB` or a percentage does not match,
 * because it means full scale.
 */
const STATED_RATE =
  /(?:(?<!(?:db|\d ?%|scale)[ _(-]{0,3})\bfs|sampl(?:e|ing)[ _]?(?:rate|freq[a-z]*))(?: ?[([]?([km]?)hz[)\]]?)?["' :=,;\t]{1,40}(\d{1,3}(?:[ ,.']\d{3})+(?![\de])|\d+(?:[.,]\d+)?(?:e\+?\d+)?) ?(k\b|[km]?hz)?/i;

/** Converts a match of `STATED_RATE` to Hz. */
function parseRate([, prefix, written, unit = '']: RegExpExecArray): number {
  const scale = { k: 1e3, m: 1e6 }[(prefix || unit).charAt(0).toLowerCase()];
  const plain = Number.parseFloat(written.replace(',', '.'));
  if (scale) return scale * plain;
  if (!/^\d{1,3}([ ,.']\d{3})+$/.test(written)) return plain;
  // The number has three digits after a separator, so `22.050` could be 22050 or 22.05. Choose the larger value if it
  // is a multiple of 100 or a common sample rate. Also choose it if the unit Hz follows and the separator is not a
  // point, as in `12,345 Hz`.
  const grouped = Number(written.replace(/\D/g, ''));
  return grouped % 100 === 0 || commonRate(grouped, 0) || (unit && !written.includes('.')) ? grouped : plain;
}

export function statedRate(notes: Notes): number | undefined {
  const interval = notes.find(/^\s*([\d.,]+(?:e[-+]?\d+)?) *\/\/ *Sample interval/i)?.match[1];
  const stated = notes.find(STATED_RATE)?.match;
  let rate = Number.NaN;
  if (interval) rate = 1 / Number(interval.replace(',', '.'));
  else if (stated) rate = parseRate(stated);
  // Ignore rates below 1000 Hz, because filter design tools often state a normalized rate such as 1 or 2.
  return rate >= 1000 && rate <= 100e6 ? (commonRate(rate, 1e-4) ?? rate) : undefined;
}

export function checkStatedLength(notes: Notes, frames: number): void {
  const found =
    notes.find(/^\s*(\d+) *\/\/ *Response length/i) ?? notes.find(/^(?:ntaps|% *Filter Length) *[,;:\t] *(\d+)/i);
  if (!found || Number(found.match[1]) <= frames) return;
  refuseFile(
    `Line ${found.line.number} states ${found.match[1]} taps, but ${frames} follow, so the file is truncated. Copy or export it again.`,
    { line: found.line.number },
  );
}
