import { checkLimit, LIMITS, show } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';

/** A filter's coefficients, first to last. */
export type TapRow = Float32Array | Float64Array | readonly number[];

/** A checked copy of a row. */
export type CheckedRow = Float32Array | Float64Array;

/** Larger taps would overflow single precision on the way through an FFT. */
const LARGEST_TAP = 1e30;

export function refuseTaps(message: string): never {
  throw new BinfoldError('invalid-taps', message);
}

/** Checks a row's kind and length, without reading it. */
export function checkRow(name: string, row: unknown): TapRow {
  if (!Array.isArray(row) && !(ArrayBuffer.isView(row) && 'length' in row)) {
    refuseTaps(
      `${name} is ${show(row)}, but it must be an array of numbers. For a file or text, use readImpulseResponse from 'binfold/io'.`,
    );
  }
  const { length } = row as TapRow;
  if (length === 0)
    refuseTaps(
      `${name} is empty${Array.isArray(row) ? '' : ', or its buffer was transferred'}, but a filter needs at least one tap. [1] passes audio unchanged.`,
    );
  checkLimit(length, LIMITS.tapsPerRow, `${name} has ${length} taps`, 'Trim the response');
  return row as TapRow;
}

/** Refuses a row that holds anything but finite numbers. */
export function checkValues(name: string, row: TapRow): void {
  for (let index = 0; index < row.length; index++) {
    const tap = row[index];
    if (typeof tap !== 'number' || !(Math.abs(tap) <= LARGEST_TAP)) {
      refuseTaps(
        `${name}[${index}] is ${show(tap)}, but every tap must be a finite number, up to ${LARGEST_TAP} in size.`,
      );
    }
  }
}

/** A checked copy, which the caller's later changes cannot reach. */
export function copyRow(name: string, given: unknown): Float64Array {
  const row = checkRow(name, given);
  checkValues(name, row);
  return new Float64Array(row);
}

/** A response as read from a file. It may be given as `taps` as it is. */
export interface ImpulseResponse {
  channels: Float32Array<ArrayBuffer>[];
  /** Present if the file or the options state it. */
  sampleRate?: number;
}
