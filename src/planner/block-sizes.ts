/** The block and FFT sizes that are worth trying. */

import type { Backend } from '../kernels/kernels.js';
import { greatestCommonDivisor, leastCommonMultiple, nextPowerOfTwo } from '../shared/arithmetic.js';
import { BinfoldError } from '../shared/errors.js';

/** Below this a block is all overhead. */
const SMALLEST_BLOCK = 16;

/** 1, 2, 3 … 8, 10, 12, 14, 16, 20 …: steps of about a fifth, each with factors that have a butterfly. */
function ladder(most: number): number[] {
  const rungs = [1, 2, 3];
  for (let octave = 1; 4 * octave <= most; octave *= 2) rungs.push(4 * octave, 5 * octave, 6 * octave, 7 * octave);
  return rungs.filter((rung) => rung <= Math.max(1, most));
}

/** Multiples of `unit` up to about `most`, with those that keep step with the quantum. */
export function blockSizes(unit: number, quantum: number, most: number): number[] {
  const inStep = leastCommonMultiple(unit, quantum);
  const sizes = new Set(ladder(most / unit).map((rung) => rung * unit));
  if (inStep <= most) for (const rung of ladder(most / inStep)) sizes.add(rung * inStep);
  for (const parts of [1, 2, 3, 4, 7, 8]) if (quantum % (parts * unit) === 0) sizes.add(quantum / parts);
  return [...sizes].filter((size) => size >= Math.min(SMALLEST_BLOCK, quantum));
}

/** Multiples of `unit` that hold `least`: the next power of two, and a smaller rung if the back end has its radix. */
export function fftSizes(least: number, unit: number, backend: Backend): number[] {
  const power = nextPowerOfTwo(least / unit);
  const rung = Math.ceil(least / unit / Math.max(1, power / 8)) * Math.max(1, power / 8);
  return backend === 'simd' && rung > 0 && rung < power ? [rung * unit, power * unit] : [power * unit];
}

/** The most frames that are ever left waiting in a block at the end of a call. */
export function waitingFrames(blockSize: number, quantum: number): number {
  return blockSize - greatestCommonDivisor(blockSize, quantum);
}

/** Refuses a forced size, naming the nearest on either side that `works`. */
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
  throw new BinfoldError('block-condition', `${name} is ${value}, but ${reason}. Use ${nearest.join(' or ')}.`);
}

export function checkBlockMultiple(blockSize: number, down: number): void {
  const works = (size: number): boolean => size % down === 0;
  const reason = `a block must be a multiple of the decimation, ${down}`;
  if (!works(blockSize)) refuseSize('blockSize', blockSize, reason, blockSize + down, works);
}
