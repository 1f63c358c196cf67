/** Validates the caller's input. A failed check throws a `BinfoldError` that says what would be accepted. */
import { BinfoldError, type BinfoldErrorDetails, refuseFile } from './errors.js';

export const LIMITS = {
  tapsPerRow: 2 ** 22,
  tapsInAll: 2 ** 25,
  channels: 32,
  bands: 1024,
  ratio: 1024,
  blockSize: 2 ** 22,
  queueSeconds: 30 * 60,
  fileBytes: 256 * 2 ** 20,
} as const;

/** Formats a value for an error message. The text is short, and makes the value's type clear. */
export function show(value: unknown): string {
  if (typeof value === 'string') return `'${value.length > 40 ? `${value.slice(0, 40)}…` : value}'`;
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (Array.isArray(value)) return `an array of ${value.length}`;
  if (typeof value !== 'object' || value === null) return String(value);
  const kind = value.constructor?.name ?? 'Object';
  return kind === 'Object' ? 'an object' : `${/^[AEIO]/.test(kind) ? 'an' : 'a'} ${kind}`;
}

/** Throws `invalid-option` for the option or parameter `name`. `wanted` completes the sentence "it must be …". */
export function refuse(name: string, value: unknown, wanted: string, choices?: readonly unknown[]): never {
  throw new BinfoldError('invalid-option', `${name} is ${show(value)}, but it must be ${wanted}.`, {
    option: name,
    choices,
  });
}

export function checkOptions<Options>(options: Options, example: string): Options {
  const isObject = typeof options === 'object' && options !== null && !Array.isArray(options);
  return isObject && !ArrayBuffer.isView(options)
    ? options
    : refuse('options', options, `an object such as ${example}`);
}

export function checkNumber(name: string, value: unknown, least: number, most: number, unit = ''): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const range = most === Infinity ? `of at least ${least}` : `from ${least} to ${most}`;
  return refuse(name, value, `a number ${range}${unit && ` (${unit})`}`);
}

/** Throws `limit-exceeded` if `size` is over `limit`. The message is "`finding`, but the limit is `limit`. `fix`." */
export function checkLimit(
  size: number,
  limit: number,
  finding: string,
  fix: string,
  details?: BinfoldErrorDetails,
): void {
  if (size > limit) throw new BinfoldError('limit-exceeded', `${finding}, but the limit is ${limit}. ${fix}.`, details);
}

export function checkCount(name: string, value: unknown, most: number, least = 1): number {
  if (typeof value !== 'number' || !Number.isInteger(value) || value < least) {
    return refuse(name, value, `a whole number from ${least} to ${most}`);
  }
  if (value > most) checkLimit(value, most, `${name} is ${value}`, 'Use a smaller value', { option: name });
  return value;
}

export function checkRate(name: string, value: unknown): number {
  return checkNumber(name, value, 1, 100e6, 'Hz');
}

export function checkChoice<const Choice>(name: string, value: unknown, choices: readonly Choice[]): Choice {
  return choices.includes(value as Choice)
    ? (value as Choice)
    : refuse(name, value, `one of ${choices.map(show).join(', ')}`, choices);
}

/** Checks a boolean option whose default is `false`. */
export function checkFlag(name: string, value: unknown): boolean {
  return checkChoice(name, value ?? false, [true, false]);
}

export function checkRatio(description: string, ratio: number): void {
  if (ratio <= LIMITS.ratio && ratio >= 1 / LIMITS.ratio) return;
  throw new BinfoldError(
    'limit-exceeded',
    `${description} is a ratio outside 1/${LIMITS.ratio} to ${LIMITS.ratio}. Give rates in Hz (16000, not 16), or convert in two steps.`,
  );
}

/** Returns the class name of a built-in object. Unlike `instanceof`, this also works for an object from another iframe. */
export function kindOf(value: unknown): string {
  return Object.prototype.toString.call(value).slice(8, -1);
}

/** Whether `value` is a typed array of the class named `kind`. This also works for an array from another iframe. */
export function isTyped(value: unknown, kind: string): boolean {
  return ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === kind;
}

/** Checks the size of an impulse response in a file, before memory is allocated for its samples. */
export function checkExtent(channels: number, frames: number): void {
  if (frames === 0) refuseFile('The file holds no samples. Export the response again.');
  checkLimit(channels, LIMITS.channels ** 2, `The file holds at least ${channels} channels`, 'Check its layout');
  checkLimit(frames, LIMITS.tapsPerRow, `The file holds at least ${frames} frames`, 'Trim the response');
  checkTapTotal(channels * frames);
}

export function checkTapTotal(total: number): void {
  checkLimit(total, LIMITS.tapsInAll, `taps has ${total} coefficients in all`, 'Use fewer or shorter rows', {
    option: 'taps',
  });
}
