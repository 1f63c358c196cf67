/** Decides which precision a plan needs, and bounds its rounding error. */

import { absoluteSum, largest, magnitudeResponse } from '../design/magnitude.js';
import type { CheckedRow } from '../design/taps.js';
import type { Platform, Precision } from '../kernels/kernels.js';
import type { RealFft } from '../kernels/portable/real-fft.js';
import { branchLength } from '../model/sizes.js';
import type { Stage } from '../model/stage.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';

/** The largest relative error of one rounding in single precision. */
const HALF_ULP = 2 ** -24;
/** The highest attenuation that single precision can provide, in dB. Its FFTs add noise at about -133 dB. */
const MAX_SINGLE_ATTENUATION = 124;
/** The longest chain of additions allowed in single precision. Longer chains accumulate too much rounding error. */
const LONGEST_SINGLE_SUM = 512;
const GAIN_SEGMENT = 4096;

/** Returns the number of consecutive additions that produce one output sample or one bin. */
function chainOf(stage: Stage): number {
  if (stage.method === 'direct') return branchLength(stage) / 4;
  if (stage.kind === 'pruned') return 4;
  // The kernel that multiplies spectra sums its terms in groups of four.
  const terms = stage.partitions * stage.down;
  return stage.inverseFfts === 'each' ? stage.down + stage.partitions : Math.min(terms, 4) + terms / 4;
}

export function platformFor(stages: readonly Stage[], { backend, precision }: Platform, attenuation = 0): Platform {
  const single =
    backend === 'simd' &&
    precision === 'single' &&
    attenuation <= MAX_SINGLE_ATTENUATION &&
    stages.every((stage) => chainOf(stage) <= LONGEST_SINGLE_SUM);
  return { backend, precision: single ? 'single' : 'double' };
}

/**
 * Returns a bound on the rounding error of any sample, for a full-scale tone through a filter of unit gain. The bound
 * has two terms. The errors of the FFTs add like noise, and count with about six standard deviations. The errors of a
 * long sum can all have the same sign, so they count in proportion to the number of additions.
 */
export function roundingError(stage: Stage, precision: Precision): number {
  if (precision === 'double') return 0;
  const transforms =
    stage.method === 'direct' ? 4 : 3.6 * Math.sqrt(Math.log2(stage.fftSize * Math.max(1, stage.up / stage.down)));
  return HALF_ULP * (transforms + 0.4 * chainOf(stage));
}

/** The error from rounding the input and the output to 32-bit floats, which happens in either precision. */
export const FLOAT32_ERROR = 2 * HALF_ULP;

/**
 * Returns an upper bound on a filter's gain at any frequency. The taps are split into segments, and the segments' peak
 * gains are added, which is quicker than one long FFT.
 */
export function* gainBound(taps: CheckedRow, fft: RealFft): Steps<number> {
  let gain = 0;
  for (let start = 0; start < taps.length; start += GAIN_SEGMENT) {
    const segment = taps.subarray(start, start + GAIN_SEGMENT);
    const oversampling = taps.length > GAIN_SEGMENT ? 2 : 8;
    // The true peak may lie between two bins. By Bernstein's inequality, it is at most the largest bin divided by this
    // cosine.
    const peak =
      largest(magnitudeResponse(segment, nextPowerOfTwo(oversampling * segment.length), fft)) /
      Math.cos(Math.PI / (2 * oversampling));
    gain += Math.min(peak, absoluteSum(segment));
    yield;
  }
  return gain;
}
