import type { Platform } from '../kernels/kernels.js';
import { chooseRadices } from '../kernels/radices.js';
import { rowSize, sliceBins } from '../model/sizes.js';
import type { Stage } from '../model/stage.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import type { OperationCounts } from './operation-counts.js';

/**
 * The time in nanoseconds of each operation in `OperationCounts`, as measured by `npm run fit`. `single` and `double`
 * are the SIMD kernels in each precision, and `portable` is fft.js. Only the ratios between these times affect a plan.
 * `generalPoints` has the same time in all three columns, because it counts FFTs that always run on fft.js.
 */
export const PRICES = {
  calls: { single: 17, double: 24, portable: 42 },
  passes: { single: 9.3, double: 3.4, portable: 0 },
  points: { single: 0.22, double: 0.42, portable: 0 },
  generalPoints: { single: 1.1, double: 1.1, portable: 1.1 },
  bins: { single: 0.2, double: 0.39, portable: 2.6 },
  farBins: { single: 0.26, double: 0.54, portable: 0 },
  sums: { single: 0.31, double: 1.3, portable: 5 },
  copied: { single: 0.11, double: 0.19, portable: 1.2 },
  gathered: { single: 0.49, double: 0.52, portable: 2.6 },
  taps: { single: 0.083, double: 0.17, portable: 1.2 },
  dots: { single: 0.4, double: 0, portable: 4 },
  interpolatedTaps: { single: 0.36, double: 0.6, portable: 1.9 },
  mixed: { single: 2.4, double: 2.1, portable: 2.5 },
};

const OPERATIONS = Object.keys(PRICES) as (keyof typeof PRICES)[];

/** Returns the estimated nanoseconds for each input frame. */
export function costOf(counts: OperationCounts): number {
  const { backend, precision } = counts.platform;
  const kernels = backend === 'simd' ? precision : 'portable';
  return OPERATIONS.reduce((cost, operation) => cost + PRICES[operation][kernels] * counts[operation], 0);
}

/**
 * Estimates the nanoseconds needed to compute a stage's coefficients for one impulse response. The planner uses this
 * only for a signal of known length.
 */
export function preparationCost(stage: Stage, { backend }: Platform): number {
  const filling = 40 * (stage.kind === 'pruned' ? stage.keptBins / 4 : stage.tapCount) + 5 * rowSize(stage);
  if (stage.method === 'direct') return filling;
  const { method, up, down, partitions } = stage;
  const points = sliceBins(stage) * (method === 'polyphase-fft' ? 1 : up * down);
  const transforms = partitions * (method === 'polyphase-fft' ? up * down : 1);
  // The 30 in both formulas below is the time to fill the FFT's tables, in nanoseconds per point.
  if (backend === 'simd' && stage.kind !== 'pruned' && chooseRadices(points, 2))
    return filling + points * (30 + 0.4 * transforms * Math.log2(points));
  // On fft.js, a length that is not a power of two uses Bluestein's algorithm, which needs two longer FFTs.
  const plain = stage.kind !== 'pruned' && points === nextPowerOfTwo(points);
  const size = plain ? points : 2 * nextPowerOfTwo(1.5 * (stage.kind === 'pruned' ? stage.keptBins : points));
  return filling + size * (30 + 2 * transforms * Math.log2(size));
}
