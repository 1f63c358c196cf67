import { BinfoldError } from './errors.js';

/** Allocates a typed array whose length depends on the caller's input. Throws `limit-exceeded` if it does not fit in memory. */
export function allocate<Result>(Kind: new (length: number) => Result, length: number): Result {
  try {
    // Apply a fixed limit instead of relying on the allocation to fail. Some systems accept any allocation, and kill
    // the process later when the memory is used.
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
