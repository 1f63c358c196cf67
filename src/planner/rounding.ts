/** What rounding does to a plan: which precision it needs, and the error that is left. */

import { absoluteSum, largest, magnitudeResponse } from '../design/magnitude.js';
import type { CheckedRow } from '../design/taps.js';
import type { Platform, Precision } from '../kernels/kernels.js';
import { branchLength } from '../model/sizes.js';
import type { Stage } from '../model/stage.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import type { Steps } from '../shared/steps.js';

/** The largest relative error of one rounding in single precision. */
const HALF_ULP = 2 ** -24;
/** Single-precision FFTs leave noise near -133 dB, which serves attenuations up to this. */
const MAX_SINGLE_ATTENUATION = 124;
/** Longer chains of additions lose too much in single precision. */
const LONGEST_SINGLE_SUM = 512;
const GAIN_SEGMENT = 4096;

/** Additions, one after the other, behind an output sample or bin. */
function chainOf(stage: Stage): number {
  if (stage.method === 'direct') return branchLength(stage) / 4;
  if (stage.kind === 'pruned') return 4;
  // The fold sums four slices at a time.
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
 * The largest error in any sample, for a full-scale tone through a filter of unit gain. An FFT's
 * roundings add like noise, and its term is about six standard deviations. A sum's can all lean one way.
 */
export function roundingError(stage: Stage, precision: Precision): number {
  if (precision === 'double') return 0;
  const transforms =
    stage.method === 'direct' ? 4 : 3.6 * Math.sqrt(Math.log2(stage.fftSize * Math.max(1, stage.up / stage.down)));
  return HALF_ULP * (transforms + 0.4 * chainOf(stage));
}

/** Audio enters and leaves as Float32, whatever the precision between. */
export const FLOAT32_ERROR = 2 * HALF_ULP;

/** A bound on the gain at any frequency: the sum of the segments' peaks, which is quick to find. */
export function* gainBound(taps: CheckedRow): Steps<number> {
  let gain = 0;
  for (let start = 0; start < taps.length; start += GAIN_SEGMENT) {
    const segment = taps.subarray(start, start + GAIN_SEGMENT);
    const oversampling = taps.length > GAIN_SEGMENT ? 2 : 8;
    // Bernstein's inequality bounds what lies between the samples of the spectrum.
    const peak =
      largest(magnitudeResponse(segment, nextPowerOfTwo(oversampling * segment.length))) /
      Math.cos(Math.PI / (2 * oversampling));
    gain += Math.min(peak, absoluteSum(segment));
    yield;
  }
  return gain;
}
