import { checkLimit, LIMITS, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** One row of taps: the coefficients of one FIR filter, which are its impulse response. */
export type TapRow = Float32Array | Float64Array | readonly number[];

/** A validated copy of a `TapRow`. */
export type CheckedRow = Float32Array | Float64Array;

/** The largest magnitude of a tap. Larger taps could overflow in a single-precision FFT. */
const LARGEST_TAP = 1e30;

/** Throws `invalid-taps`. `option` names the option or parameter that holds the taps. */
export function refuseTaps(message: string, option?: string): never {
  throw new BinfoldError('invalid-taps', message, { option });
}

/** Validates the type and the length of an array of taps, but not its values. */
export function checkRow(name: string, row: unknown): TapRow {
  if (!Array.isArray(row) && !(ArrayBuffer.isView(row) && 'length' in row)) {
    refuseTaps(
      `${name} is ${show(row)}, but it must be an array of numbers. For a file or text, use readImpulseResponse from 'binfold/io'.`,
      name,
    );
  }
  const { length } = row as TapRow;
  if (length === 0)
    refuseTaps(
      `${name} is empty${Array.isArray(row) ? '' : ', or its buffer was transferred'}, but a filter needs at least one tap. [1] passes audio unchanged.`,
      name,
    );
  checkLimit(length, LIMITS.tapsPerRow, `${name} has ${length} taps`, 'Trim the response', { option: name });
  return row as TapRow;
}

/** Throws unless every tap is a finite number of at most `LARGEST_TAP` in magnitude. */
export function checkValues(name: string, row: TapRow): void {
  for (let index = 0; index < row.length; index++) {
    const tap = row[index];
    if (typeof tap !== 'number' || !(Math.abs(tap) <= LARGEST_TAP)) {
      refuseTaps(
        `${name}[${index}] is ${show(tap)}, but every tap must be a finite number, up to ${LARGEST_TAP} in size.`,
        name,
      );
    }
  }
}

/** Validates a row and copies it, so that the caller's later changes to the array have no effect. */
export function copyRow(name: string, given: unknown): Float64Array {
  const row = checkRow(name, given);
  checkValues(name, row);
  return new Float64Array(row);
}

/** An impulse response, such as one read from a file. It can be passed directly as the `taps` option. */
export interface ImpulseResponse {
  /** The taps of each channel. */
  channels: Float32Array<ArrayBuffer>[];
  /** The sample rate in Hz. It is present only if the file or the options state it. */
  sampleRate?: number;
}
