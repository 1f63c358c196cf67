/**
 * Finds the smallest delay with which a rate bridge always has output ready. A bridge resamples from an outer rate to
 * an inner rate (inward), collects `frameSize` frames at a time, and resamples them back (outward).
 */

import { antiAliasPrototype, type Prototype } from '../design/prototype.js';
import type { Plan } from '../model/plan.js';
import { decodeStages, type Stage } from '../model/stage.js';
import { leastCommonMultiple } from '../shared/arithmetic.js';
import { ratioOf } from './ratio.js';
import type { ResamplerSpecification } from './resampler-routes.js';

/**
 * The number of frames that the bridge outputs for each input frame follows a repeating pattern, and the search covers
 * one period. If the period exceeds this many frames, an upper bound on the delay is used instead of a search.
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
 * Returns the smallest delay with which the bridge never runs out of output, in frames at the rate of its input and
 * output. The `inward` resampler must not work in blocks. If the `outward` resampler does, `frameSize` frames must
 * complete a whole number of its blocks.
 */
function bridgeDelay(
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

/** Returns a low-pass filter's delay at 0 Hz, which is the centre of gravity of its impulse response. */
function lowFrequencyDelay({ length, at }: Prototype): number {
  let [sum, moment] = [0, 0];
  for (let time = 0; time < length; time += 0.5) {
    const value = at(time);
    sum += value;
    moment += time * value;
  }
  return moment / sum;
}

/**
 * Returns the `delay` that the bridge must insert, in frames at the outer rate, and its whole `latency` in seconds.
 * `specification` describes the inward resampler.
 */
export function bridgeTiming(
  { inputRate, outputRate, quality, phase }: ResamplerSpecification,
  inward: Plan,
  outward: Plan,
  frameSize: number,
): { delay: number; latency: number } {
  const delay = bridgeDelay(decodeStages(inward), decodeStages(outward), frameSize, inputRate, outputRate);
  // With linear phase, `delay` already includes the delay of both resamplers' filters. With minimum phase it does not,
  // so the filters' delay at low frequencies is added. The plan's `filterDelay` is not used for this, because it is the
  // time of the filter's peak, which is later.
  const isUncompensated = phase === 'minimum' && inward.filterDelay > 0;
  const filterFrames = isUncompensated ? 2 * lowFrequencyDelay(antiAliasPrototype(quality, phase)) : 0;
  return { delay, latency: delay / inputRate + filterFrames / Math.min(inputRate, outputRate) };
}
