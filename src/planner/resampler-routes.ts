/**
 * Lists the routes from one sample rate to another. A route has one stage or two. The first stage is the anti-alias
 * filter, and converts either by the whole ratio or by a simple ratio such as 2/1. In the second case, a short
 * time-domain filter (the fractional stage) then converts by the remaining ratio.
 */

import { antiAliasPrototype, fractionalPrototype, type Prototype } from '../design/prototype.js';
import type { Phase, QualitySpecification } from '../design/quality.js';
import type { Stage } from '../model/stage.js';
import { directStage, type Shape } from '../model/stage.js';
import { fromDecibels, greatestCommonDivisor, nextPowerOfTwo, roundUp } from '../shared/arithmetic.js';
import { LIMITS } from '../shared/checks.js';
import type { Constraints } from './options.js';
import { ratioOf } from './ratio.js';

export interface ResamplerSpecification {
  readonly inputRate: number;
  readonly outputRate: number;
  readonly channels: number;
  readonly quality: QualitySpecification;
  readonly phase: Phase;
  /** Whether the ratio can be adjusted while running. If so, the last stage must interpolate its taps. */
  readonly trimmed: boolean;
}

export interface Route {
  readonly antiAlias: Shape;
  /** The filter delay that the anti-alias stage removes from its output, in taps. It is 0 if a second stage follows. */
  readonly advance: number;
  readonly fractional: Stage | undefined;
  readonly filterDelay: number;
}

/** The least oversampling between the two stages. With less, the second stage would need a long filter. */
const MIN_OVERSAMPLING = 1.3;
/** The most polyphase branches to store. A larger table does not fit the level-2 cache, and interpolation is faster. */
const MAX_STORED_PHASES = 1024;
/** The largest `up` or `down` of a single-stage route. With larger terms, its taps take too long to compute. */
const MAX_SINGLE_STAGE_PHASES = 640;

/**
 * Samples the anti-alias filter for a first stage with the ratio `up / down`. `peak` is the position of the filter's
 * peak, in taps. With linear phase the filter is shifted so that its peak falls exactly on an output frame.
 */
export function sampleAntiAlias(
  specification: ResamplerSpecification,
  up: number,
  down: number,
): { tapCount: number; peak: number; tap(index: number): number } {
  const prototype = antiAliasPrototype(specification.quality, specification.phase);
  const density = (specification.inputRate * up) / Math.min(specification.inputRate, specification.outputRate);
  const rise = prototype.delay * density;
  const peak = specification.phase === 'linear' ? roundUp(Math.floor(rise), down) : rise;
  return {
    tapCount: Math.floor(peak - rise + prototype.length * density) + 1,
    peak,
    tap: (index) => (prototype.at(prototype.delay + (index - peak) / density) * up) / density,
  };
}

function oversamplingAfter(
  { inputRate, outputRate }: ResamplerSpecification,
  { up, down }: Pick<Shape, 'up' | 'down'>,
): number {
  return (inputRate * up) / down / Math.min(inputRate, outputRate);
}

/** Returns the second stage's filter. Its time is measured in that stage's input frames. */
export function fractionalAfter(specification: ResamplerSpecification, antiAlias: Shape): Prototype {
  return fractionalPrototype(specification.quality.attenuation, oversamplingAfter(specification, antiAlias));
}

/**
 * Returns the second stage, and the delay of its filter in its own input frames. `delay` is the part of the first
 * stage's delay that must be removed from the output, in the same unit.
 */
function fractionalStage(
  specification: ResamplerSpecification,
  antiAlias: Shape,
  { up, down }: Pick<Shape, 'up' | 'down'>,
  delay: number,
): { stage: Stage; frames: number } {
  // Decimating by an integer needs no filter here, because the first stage has already limited the band.
  if (up === 1 && !specification.trimmed) return { stage: directStage({ up, down, tapCount: 1 }, delay), frames: 0 };
  const { length, delay: frames } = fractionalAfter(specification, antiAlias);
  const advance = (delay + frames) * up;
  if (up <= MAX_STORED_PHASES && !specification.trimmed)
    return { stage: directStage({ up, down, tapCount: length * up }, advance), frames };
  // Quadratic interpolation through Chebyshev points has an error of turn³ / 192 for a tone, where `turn` is the angle
  // that the tone advances between two stored phases.
  const turn = Math.cbrt(192 * fromDecibels(-specification.quality.attenuation - 20));
  const phases = nextPowerOfTwo(Math.PI / oversamplingAfter(specification, antiAlias) / turn);
  return { stage: { ...directStage({ up, down, tapCount: length }, advance), kind: 'farrow', phases }, frames };
}

export function listRoutes(specification: ResamplerSpecification, { latencyBudget }: Constraints): Route[] {
  const { inputRate, outputRate, trimmed } = specification;
  const ratio = ratioOf(inputRate, outputRate);
  const route = (up: number, down: number, alone: boolean): Route => {
    const { tapCount, peak } = sampleAntiAlias(specification, up, down);
    const antiAlias = { up, down, tapCount };
    const advance = specification.phase === 'linear' ? peak : 0;
    const filterDelay = peak / (inputRate * up);
    if (alone) return { antiAlias, advance, fractional: undefined, filterDelay };
    const common = greatestCommonDivisor(ratio.up * down, ratio.down * up);
    const rest = { up: (ratio.up * down) / common, down: (ratio.down * up) / common };
    const { stage, frames } = fractionalStage(specification, antiAlias, rest, advance / down);
    return { antiAlias, advance: 0, fractional: stage, filterDelay: filterDelay + (frames * down) / (inputRate * up) };
  };
  const halvings = nextPowerOfTwo(inputRate / outputRate) / 2;
  const decimations = new Set([1, halvings / 2, halvings, (3 * halvings) / 4].filter(Number.isInteger));
  // When downsampling by a large ratio, raising the rate first saves a little delay but is never faster.
  const mayRaise = inputRate < (latencyBudget === undefined ? 2 : 3) * outputRate;
  const routes = [[2, 1], [3, 2], ...[...decimations].map((down) => [1, down])]
    .filter(
      ([up, down]) => oversamplingAfter(specification, { up, down }) >= MIN_OVERSAMPLING && (up === 1 || mayRaise),
    )
    .filter(([up, down]) => trimmed || up * ratio.down !== down * ratio.up)
    .map(([up, down]) => route(up, down, false));
  if (!trimmed && (Math.max(ratio.up, ratio.down) <= MAX_SINGLE_STAGE_PHASES || Math.min(ratio.up, ratio.down) === 1))
    routes.push(route(ratio.up, ratio.down, true));
  return routes.filter(({ antiAlias }) => antiAlias.tapCount <= LIMITS.tapsPerRow);
}
