import { nextPowerOfTwo } from '../arithmetic.js';
import { rowSize, sliceBins } from '../engine/layout.js';
import type { Machine } from '../kernels/kernels.js';
import type { Stage } from './plan.js';
import type { Work } from './work.js';

export const COUNTS = [
  'calls',
  'passes',
  'points',
  'generalPoints',
  'bins',
  'nearBins',
  'farBins',
  'sums',
  'copied',
  'gathered',
  'taps',
  'dots',
  'interpolatedTaps',
  'mixed',
] as const;

/** Nanoseconds for each of `COUNTS`, as `npm run fit` prints them. Only their ratios decide a plan. */
const PRICES = {
  single: [22, 2.1, 0.25, 1.2, 0.23, 0.0036, 0.21, 0.19, 0.12, 0.53, 0.086, 0.39, 0.37, 2.5],
  double: [34, 0, 0.48, 1.2, 0.33, 0.2, 0.4, 1.1, 0.18, 0.67, 0.18, 0, 0.67, 2],
  portable: [44, 0, 0, 1.2, 2.7, 0, 0.24, 5.1, 1, 3.2, 1.3, 3.7, 2, 2.2],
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
