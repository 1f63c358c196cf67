/**
 * Finds the smallest delay with which a rate bridge always has output ready. A bridge resamples from an outer rate to
 * an inner rate (inward), collects `frameSize` frames at a time, and resamples them back (outward).
 */

import type { Stage } from '../model/stage.js';
import { leastCommonMultiple } from '../shared/arithmetic.js';
import { ratioOf } from './ratio.js';

/**
 * The pattern of output counts is periodic. If the period exceeds this many frames, an upper bound on the delay is used
 * instead of a search.
 */
const LONGEST_PERIOD = 2 ** 17;

/** Returns the number of frames that a chain of stages has output after `frames` input frames. */
function outputAfter(stages: readonly Stage[], frames: number): number {
  return stages.reduce(
    (count, { up, down, advance, blockSize }) =>
      Math.max(0, Math.ceil(((count - (count % blockSize)) * up - advance) / down)),
    frames,
  );
}

/** Returns how far the stages' output lags behind their input, in input frames, ignoring blocks and rounding. */
function lagOf(stages: readonly Stage[]): number {
  return stages.reduceRight((lag, { up, down, advance }) => (lag * down + advance) / up, 0);
}

/**
 * Returns the delay in frames at the outer rate. The `inward` stages must not use blocks. If the `outward` stages use
 * blocks, each group of `frameSize` frames must complete a whole number of them.
 */
export function bridgeDelay(
  inward: readonly Stage[],
  outward: readonly Stage[],
  frameSize: number,
  outerRate: number,
  innerRate: number,
): number {
  const { up, down } = ratioOf(outerRate, innerRate);
  const bound = Math.ceil(lagOf(inward) + ((frameSize - 1 + lagOf(outward)) * down) / up - 1e-9);
  const innerPeriod = [frameSize, up, outward[0].down].reduce(leastCommonMultiple);
  const period = leastCommonMultiple((innerPeriod / up) * down, inward[0].down);
  if (period > LONGEST_PERIOD) return bound;
  let delay = 0;
  for (let frames = 1; frames <= bound + period; frames++) {
    const inner = outputAfter(inward, frames);
    delay = Math.max(delay, frames - outputAfter(outward, inner - (inner % frameSize)));
  }
  return delay;
}
