/**
 * Finds the FFT length that needs the fewest multiplications, for a filter that does not change the sample rate.
 * Equation numbers refer to the paper by Johansson and Gustafsson that is listed in `docs/how-it-works.md`.
 */
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkCount, LIMITS } from '../shared/checks.js';
import { multiplicationsPerOutput } from './complexity.js';

/**
 * The best FFT length if any length is allowed, and Johansson and Gustafsson's approximations of it and of its cost.
 */
export interface OptimumEstimates {
  /** The FFT length at which the derivative of the multiplication count is zero: equation (38). It is not rounded. */
  readonly fftSize: number;
  /** An approximation of `fftSize`, `0.9 · tapCount · log2(tapCount)`: equation (40). */
  readonly roughFftSize: number;
  /** The real multiplications for each output frame at `roughFftSize`: equation (36). */
  readonly multiplications: number;
  /** An approximation of `multiplications`, `1.3 · log2(tapCount)`: equation (37). */
  readonly roughMultiplications: number;
}

/**
 * Finds the power-of-two FFT length at which overlap-save needs the fewest multiplications for each output frame.
 *
 * @param tapCount The number of taps, from 1 to 2²².
 * @returns The FFT length.
 * @throws A `BinfoldError` if `tapCount` is not an integer in that range.
 * @example
 * ```ts
 * optimalFftSize(128); // 1024
 * ```
 */
export function optimalFftSize(tapCount: number): number {
  const cost = (fftSize: number): number =>
    multiplicationsPerOutput({ method: 'overlap-save', tapCount, fftSize, blockSize: fftSize - tapCount + 1 });
  let fftSize = nextPowerOfTwo(Math.max(2, checkCount('tapCount', tapCount, LIMITS.tapsPerRow)));
  while (cost(2 * fftSize) < cost(fftSize)) fftSize *= 2;
  return fftSize;
}

/**
 * Estimates the best FFT length and its cost, if the length need not be a power of two.
 *
 * @param tapCount The number of taps, from 2 to 2²².
 * @returns The optimum, and approximations of it and of its cost.
 * @throws A `BinfoldError` if `tapCount` is not an integer in that range.
 * @example
 * ```ts
 * const { fftSize, multiplications } = estimateOptimum(128);
 * ```
 */
export function estimateOptimum(tapCount: number): OptimumEstimates {
  const octaves = Math.log2(checkCount('tapCount', tapCount, LIMITS.tapsPerRow, 2));
  const roughFftSize = 0.9 * tapCount * octaves;
  const constant = (1 - 1.5 * Math.LN2) * (tapCount - 1) + 4 * Math.LN2;
  let fftSize = 2 * roughFftSize;
  // Solve by fixed-point iteration, which converges because the logarithm grows slowly.
  for (let round = 0; round < 60; round++) fftSize = (tapCount - 1) * Math.log(fftSize) + constant;
  return {
    fftSize,
    roughFftSize,
    multiplications: (octaves + Math.log2(octaves) - 1.5 + 4 / roughFftSize) / (1 - 1 / octaves + 1 / roughFftSize),
    roughMultiplications: 1.3 * octaves,
  };
}
