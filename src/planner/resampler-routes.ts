/**
 * The routes from one rate to another. An anti-alias filter either makes the whole ratio, or a simple part
 * of it; a short direct stage then makes the fraction that is left.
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
  /** The ratio will be trimmed as it runs, so the last stage must interpolate. */
  readonly trimmed: boolean;
}

export interface Route {
  readonly antiAlias: Shape;
  /** The anti-alias stage's own advance, when it is the only one. */
  readonly advance: number;
  readonly fractional: Stage | undefined;
  readonly filterDelay: number;
}

/** With less margin above the signal than this, the second stage is no longer short. */
const MIN_OVERSAMPLING = 1.3;
/** Past this many phases a table no longer fits the second cache, and interpolating is quicker. */
const MAX_STORED_PHASES = 1024;
/** Past this a single stage's taps take too long to design. */
const MAX_SINGLE_STAGE_PHASES = 640;

/** The anti-alias prototype on a first stage's grid. A linear-phase peak falls on one of the stage's outputs. */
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

/** The second stage's filter, in its input frames. */
export function fractionalAfter(specification: ResamplerSpecification, antiAlias: Shape): Prototype {
  return fractionalPrototype(specification.quality.attenuation, oversamplingAfter(specification, antiAlias));
}

/** `delay` is the first stage's, in its output frames, as far as it is to be taken out. */
function fractionalStage(
  specification: ResamplerSpecification,
  antiAlias: Shape,
  { up, down }: Pick<Shape, 'up' | 'down'>,
  delay: number,
): { stage: Stage; frames: number } {
  // Whole frames of an oversampled signal need no filter to be picked.
  if (up === 1 && !specification.trimmed) return { stage: directStage({ up, down, tapCount: 1 }, delay), frames: 0 };
  const { length, delay: frames } = fractionalAfter(specification, antiAlias);
  const advance = (delay + frames) * up;
  if (up <= MAX_STORED_PHASES && !specification.trimmed)
    return { stage: directStage({ up, down, tapCount: length * up }, advance), frames };
  // A quadratic through Chebyshev points misses a tone by the cube of its turn in one phase, over 192.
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
  // Raising the rate on the way down saves a little delay, and never time.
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
