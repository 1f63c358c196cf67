import { BinfoldError } from './errors.js';

/** A typed array whose length follows from what a user asked for, and may be more than there is memory for. */
export function allocate<Result>(Kind: new (length: number) => Result, length: number): Result {
  try {
    // Some systems grant any amount, and kill the process when it is used.
    if (length > 2 ** 32) throw new RangeError('The array is too long');
    return new Kind(length);
  } catch (cause) {
    throw new BinfoldError(
      'limit-exceeded',
      `This call needs an array of ${length} samples, and there is not enough memory. Pass the audio through a stream in pieces, or use fewer taps.`,
      { cause },
    );
  }
}
