/** Turns a resampler's options into its plan and coefficients. Streams, converters and nodes all use this file. */

import { resamplerPlans } from 'virtual:precomputed';
import { resamplerCoefficients } from '../coefficients/chunks.js';
import { designAntiAlias } from '../design/prototype.js';
import { checkPhase, type Phase, type Quality, resolveQuality } from '../design/quality.js';
import { Engine } from '../engine/engine.js';
import { realFftFor } from '../kernels/simd/real-fft.js';
import type { Channels } from '../model/channels.js';
import type { EngineDefinition } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { sharedRow } from '../model/routing.js';
import { type Constraints, type StreamOptions, withFallback } from '../planner/options.js';
import { chooseResamplerPlan } from '../planner/resampler-plan.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { checkCount, checkOptions, checkRate, checkRatio, LIMITS } from '../shared/checks.js';
import { RecentValues } from '../shared/memoize.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { load } from './engine.js';
import { runWhole, wholeConstraints } from './whole.js';

/** Options for a resampler's anti-alias filter. */
export interface QualityOptions {
  /** A preset (`'speech'`, `'high'` or `'best'`), or `{ attenuation, passband }`. Default `'high'`. */
  quality?: Quality;
  /** `'minimum'` has the same magnitude response as `'linear'`, and almost no delay. Default `'linear'`. */
  phase?: Phase;
}

/** Options of {@link createResampler} and {@link planResampler}. */
export interface ResamplerOptions extends StreamOptions, QualityOptions {
  /** Sample rate of the input in Hz. It need not be an integer. */
  inputRate: number;
  /** Sample rate of the output in Hz. It need not be an integer. */
  outputRate: number;
  /**
   * The lowest and highest rate in Hz that `setOutputRate` accepts, each within a factor of 8 of `outputRate`. The
   * filter is designed for the lowest rate. By default the output rate is fixed.
   */
  outputRateRange?: readonly [number, number];
  /** Number of channels, from 1 to 32. Default 1. */
  channels?: number;
}

export function checkResamplerOptions(options: ResamplerOptions): ResamplerSpecification {
  checkOptions(options, '{ inputRate: 48000, outputRate: 16000 }');
  const inputRate = checkRate('inputRate', options.inputRate);
  const outputRate = checkRate('outputRate', options.outputRate);
  checkRatio(`${inputRate} Hz to ${outputRate} Hz`, outputRate / inputRate);
  return {
    inputRate,
    outputRate,
    channels: checkCount('channels', options.channels ?? 1, LIMITS.channels),
    quality: resolveQuality(options.quality),
    phase: checkPhase(options.phase),
    trimmed: false,
  };
}

/** Cache of recent plans. Planning takes about a millisecond, and programs often request the same few plans. */
const plans = /* @__PURE__ */ new RecentValues<Plan>(64);

/** Resamplers with equal keys have the same plan and coefficients. */
function cacheKeyOf(specification: ResamplerSpecification, constraints: Constraints): string {
  return JSON.stringify([specification, constraints]);
}

/** Returns the precomputed plan of a common capture or player, or else runs the planner. */
function* findPlan(specification: ResamplerSpecification, constraints: Constraints, cacheKey: string): Steps<Plan> {
  const precomputed = resamplerPlans[cacheKey];
  if (!precomputed) return yield* chooseResamplerPlan(specification, constraints);
  // Design the anti-alias filter now, in short steps. Otherwise `resamplerCoefficients` designs it in one long step.
  yield* designAntiAlias(specification.quality, specification.phase, realFftFor(constraints.backend));
  return precomputed;
}

export function* prepareResampler(
  specification: ResamplerSpecification,
  constraints: Constraints,
  cacheKey = cacheKeyOf(specification, constraints),
): Steps<EngineDefinition> {
  const kept = yield* plans.getInSteps(cacheKey, () => findPlan(specification, constraints, cacheKey));
  // Copy the cached plan, because users can reach the plan and might modify it.
  const plan = { ...kept, stages: kept.stages.map((stage) => ({ ...stage })) };
  return { plan, routing: sharedRow(specification.channels), coefficients: resamplerCoefficients(plan, specification) };
}

/**
 * Builds a resampler's engine, ready to run. `fastest` is the highest output rate that it must support, as a multiple
 * of `specification.outputRate`.
 */
export function resamplerEngine(specification: ResamplerSpecification, constraints: Constraints, fastest = 1): Engine {
  return withFallback(constraints, (chosen) => {
    const cacheKey = cacheKeyOf(specification, chosen);
    const { plan, routing, coefficients } = runSteps(prepareResampler(specification, chosen, cacheKey));
    const options = { cacheKey: fastest === 1 ? cacheKey : `${cacheKey} ${fastest}`, fastest };
    return load(new Engine(plan, routing, options), coefficients);
  });
}

/** Resamples a whole signal to `length` output frames. The input is extended with silence if `length` needs more. */
export function* resampleSteps(
  inputs: Channels,
  options: ResamplerOptions,
  length: number,
): Steps<Float32Array<ArrayBuffer>[]> {
  const specification = checkResamplerOptions(options);
  yield;
  return yield* runWhole(resamplerEngine(specification, wholeConstraints(options, inputs[0].length)), inputs, length);
}
