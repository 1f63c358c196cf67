/** Lists the block sizes and FFT sizes that the planner tries. `quantum` is the number of frames in each call. */

import type { Backend } from '../kernels/kernels.js';
import { greatestCommonDivisor, leastCommonMultiple, nextPowerOfTwo } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';

/** The smallest block to try. In smaller blocks, the fixed overhead outweighs the filtering. */
const SMALLEST_BLOCK = 16;

/**
 * Returns 1, 2, 3 … 8, 10, 12, 14, 16, 20 … up to `most`. The numbers grow by about 20 % each, and have only prime
 * factors that the SIMD FFT supports.
 */
function ladder(most: number): number[] {
  const rungs = [1, 2, 3];
  for (let octave = 1; 4 * octave <= most; octave *= 2) rungs.push(4 * octave, 5 * octave, 6 * octave, 7 * octave);
  return rungs.filter((rung) => rung <= Math.max(1, most));
}

/**
 * Returns block sizes that are multiples of `unit`, up to about `most`. They include multiples and divisors of
 * `quantum`. With those sizes, the fewest frames are left in an incomplete block at the end of a call.
 */
export function blockSizes(unit: number, quantum: number, most: number): number[] {
  const inStep = leastCommonMultiple(unit, quantum);
  const sizes = new Set(ladder(most / unit).map((rung) => rung * unit));
  if (inStep <= most) for (const rung of ladder(most / inStep)) sizes.add(rung * inStep);
  for (const parts of [1, 2, 3, 4, 7, 8]) if (quantum % (parts * unit) === 0) sizes.add(quantum / parts);
  return [...sizes].filter((size) => size >= Math.min(SMALLEST_BLOCK, quantum));
}

/**
 * Returns FFT sizes of at least `least` that are multiples of `unit`. The list always holds the smallest such size that
 * is `unit` times a power of two. For the SIMD backend, which also has the radices 3, 5 and 7, it may hold a smaller
 * size too.
 */
export function fftSizes(least: number, unit: number, backend: Backend): number[] {
  const power = nextPowerOfTwo(least / unit);
  const rung = Math.ceil(least / unit / Math.max(1, power / 8)) * Math.max(1, power / 8);
  return backend === 'simd' && rung > 0 && rung < power ? [rung * unit, power * unit] : [power * unit];
}

/** Returns the largest number of input frames that can be waiting in an incomplete block at the end of a call. */
export function waitingFrames(blockSize: number, quantum: number): number {
  return blockSize - greatestCommonDivisor(blockSize, quantum);
}

/**
 * Throws an error for a size that the caller forced. The message suggests the nearest smaller and larger sizes, up to
 * `most`, for which `works` returns true.
 */
export function refuseSize(
  name: string,
  value: number,
  reason: string,
  most: number,
  works: (size: number) => boolean,
): never {
  let below = Math.min(value - 1, most);
  let above = value + 1;
  while (below > 0 && !works(below)) below--;
  while (above <= most && !works(above)) above++;
  const nearest = [below, above].filter((size) => size > 0 && size <= most);
  throw new BinfoldError('block-condition', `${name} is ${value}, but ${reason}. Use ${nearest.join(' or ')}.`, {
    option: name,
    choices: nearest,
  });
}

export function checkBlockMultiple(blockSize: number, down: number): void {
  const works = (size: number): boolean => size % down === 0;
  const reason = `a block must be a multiple of the decimation, ${down}`;
  if (!works(blockSize)) refuseSize('blockSize', blockSize, reason, blockSize + down, works);
}
