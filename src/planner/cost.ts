import { nextPowerOfTwo } from '../arithmetic.js';
import type { Machine } from '../kernels/kernels.js';
import type { Stage } from '../model/plan.js';
import { rowSize, sliceBins } from '../model/sizes.js';
import type { Work } from './operation-counts.js';

export const COUNTS = [
  'calls',
  'passes',
  'points',
  'generalPoints',
  'bins',
  'farBins',
  'sums',
  'copied',
  'gathered',
  'taps',
  'dots',
  'interpolatedTaps',
  'mixed',
] as const;

/**
 * Nanoseconds for each of `COUNTS`, as `npm run fit` prints them. Only their ratios decide a plan.
 * Few SIMD plans take the general route, so all rows have the portable price for it: it is the same code.
 */
const PRICES = {
  single: [17, 9.3, 0.22, 1.1, 0.2, 0.26, 0.31, 0.11, 0.49, 0.083, 0.4, 0.36, 2.4],
  double: [24, 3.4, 0.42, 1.1, 0.39, 0.54, 1.3, 0.19, 0.52, 0.17, 0, 0.6, 2.1],
  portable: [42, 0, 0, 1.1, 2.6, 0, 5, 1.2, 2.6, 1.2, 4, 1.9, 2.5],
};

export function costOf(work: Work, machine: Machine): number {
  const prices = PRICES[machine.backend === 'simd' ? machine.precision : 'portable'];
  let cost = 0;
  for (let index = 0; index < COUNTS.length; index++) cost += prices[index] * work[COUNTS[index]];
  return cost;
}

/** Rough nanoseconds to make one row of a stage's coefficients. It matters only for a signal of known length. */
export function preparationCost(stage: Stage): number {
  const { method, up, down, tapCount, partitions, keptBins } = stage;
  const filling = 60 * (keptBins ? keptBins / 4 : tapCount) + 10 * rowSize(stage);
  if (method === 'direct') return filling;
  const points = sliceBins(stage) * (method === 'polyphase-fft' ? 1 : up * down);
  const transforms = partitions * (method === 'polyphase-fft' ? up * down : 1);
  // Bluestein's route takes two longer transforms, and tables for them.
  const plain = !keptBins && points === nextPowerOfTwo(points);
  const size = plain ? points : 2 * nextPowerOfTwo(1.5 * (keptBins || points));
  return filling + size * (30 + 2 * transforms * Math.log2(size));
}
