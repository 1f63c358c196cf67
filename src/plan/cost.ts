import type { Machine } from '../kernels/kernels.js';
import type { Work } from './work.js';

export const COUNTS = [
  'calls',
  'passes',
  'points',
  'farPoints',
  'generalPoints',
  'bins',
  'farBins',
  'copied',
  'gathered',
  'taps',
  'dots',
  'interpolatedTaps',
  'mixed',
] as const;

/** Nanoseconds for each of `COUNTS`, as `npm run fit` prints them. Only their ratios decide a plan. */
const PRICES = {
  single: [14, 3, 0.24, 0.015, 0.9, 0.25, 0.1, 0.06, 0.4, 0.07, 0.7, 0.22, 2.2],
  double: [14, 3, 0.48, 0.03, 0.9, 0.5, 0.2, 0.12, 0.4, 0.14, 0.7, 0.44, 2.2],
  portable: [20, 0, 0, 0, 0.9, 2, 0.1, 0.2, 0.8, 0.8, 5, 1.5, 2.2],
};

export function costOf(work: Work, machine: Machine): number {
  const prices = PRICES[machine.backend === 'simd' ? machine.precision : 'portable'];
  let cost = 0;
  for (let index = 0; index < COUNTS.length; index++) cost += prices[index] * work[COUNTS[index]];
  return cost;
}
