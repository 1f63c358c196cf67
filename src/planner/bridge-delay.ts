/** The least delay with which a rate bridge never runs dry. */

import type { Stage } from '../model/stage.js';
import { leastCommonMultiple } from '../shared/arithmetic.js';
import { ratioOf } from './ratio.js';

/** A pattern that repeats later than this many frames is bounded, and not searched. */
const LONGEST_PERIOD = 2 ** 17;

/** The frames that stages in series have put out, once so many have gone in. */
function outputAfter(stages: readonly Stage[], frames: number): number {
  return stages.reduce(
    (count, { up, down, advance, blockSize }) =>
      Math.max(0, Math.ceil(((count - (count % blockSize)) * up - advance) / down)),
    frames,
  );
}

/** How far the output lags, in input frames, if no block waits and nothing is rounded. */
function lagOf(stages: readonly Stage[]): number {
  return stages.reduceRight((lag, { up, down, advance }) => (lag * down + advance) / up, 0);
}

/** In outer frames. `inward` has no blocks, and those of `outward` keep step with the frames. */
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
