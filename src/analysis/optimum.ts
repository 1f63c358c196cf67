/** The FFT length with the fewest multiplications, at ratio 1/1 (Johansson and Gustafsson). */
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkCount, LIMITS } from '../shared/checks.js';
import { multiplicationsPerOutput } from './complexity.js';

/** The optimum where an FFT may have any length, and the paper's short cuts to it. */
export interface OptimumEstimates {
  /** Where the derivative of the count is zero, (38). */
  readonly fftSize: number;
  /** `0.9 · taps · log2(taps)`, (40). */
  readonly roughFftSize: number;
  /** Real multiplications for each output frame at that rough length, (36). */
  readonly multiplications: number;
  /** `1.3 · log2(taps)`, (37). */
  readonly roughMultiplications: number;
}

/**
 * The power of two with the fewest multiplications for each output frame.
 * @example optimalFftSize(128) // 1024
 */
export function optimalFftSize(tapCount: number): number {
  const cost = (fftSize: number): number =>
    multiplicationsPerOutput({ method: 'overlap-save', tapCount, fftSize, blockSize: fftSize - tapCount + 1 });
  let fftSize = nextPowerOfTwo(Math.max(2, checkCount('tapCount', tapCount, LIMITS.tapsPerRow)));
  while (cost(2 * fftSize) < cost(fftSize)) fftSize *= 2;
  return fftSize;
}

/** Estimates of the best FFT length and its cost, for two taps or more. */
export function estimateOptimum(tapCount: number): OptimumEstimates {
  const octaves = Math.log2(checkCount('tapCount', tapCount, LIMITS.tapsPerRow, 2));
  const roughFftSize = 0.9 * tapCount * octaves;
  const constant = (1 - 1.5 * Math.LN2) * (tapCount - 1) + 4 * Math.LN2;
  let fftSize = 2 * roughFftSize;
  // The logarithm makes this a contraction.
  for (let round = 0; round < 60; round++) fftSize = (tapCount - 1) * Math.log(fftSize) + constant;
  return {
    fftSize,
    roughFftSize,
    multiplications: (octaves + Math.log2(octaves) - 1.5 + 4 / roughFftSize) / (1 - 1 / octaves + 1 / roughFftSize),
    roughMultiplications: 1.3 * octaves,
  };
}
