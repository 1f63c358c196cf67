/** From a resampler's options to its plan and coefficients. Streams, converters and nodes all come this way. */

import { resamplerCoefficients } from '../coefficients/chunks.js';
import { type Phase, type Quality, resolveQuality } from '../design/quality.js';
import type { Engine } from '../engine/engine.js';
import type { Channels } from '../model/channels.js';
import type { CoefficientChunk, EngineDefinition } from '../model/coefficient-chunk.js';
import type { Plan } from '../model/plan.js';
import { sharedRow } from '../model/routing.js';
import { type Constraints, type StreamOptions, withFallback } from '../planner/options.js';
import { chooseResamplerPlan } from '../planner/resampler-plan.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { checkChoice, checkCount, checkOptions, checkRate, checkRatio, LIMITS } from '../shared/checks.js';
import { RecentValues } from '../shared/memoize.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { loadEngine } from './engine.js';
import { runWhole, wholeConstraints } from './whole.js';

/** What a resampler's filter must be. */
export interface QualityOptions {
  /** Default `'high'`. */
  quality?: Quality;
  /** Default `'linear'`. */
  phase?: Phase;
}

/** Options of {@link createResampler} and {@link planResampler}. */
export interface ResamplerOptions extends StreamOptions, QualityOptions {
  /** In Hz, whole or not. */
  inputRate: number;
  outputRate: number;
  /** The rates that `setOutputRate` may move between. The quality's passband is a share of the lowest. */
  outputRateRange?: readonly [number, number];
  /** Default 1. */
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
    phase: checkChoice('phase', options.phase ?? 'linear', ['linear', 'minimum']),
    trimmed: false,
  };
}

/** Planning takes a millisecond, and programs ask for the same few plans again and again. */
const plans = /* @__PURE__ */ new RecentValues<Plan>(64);

/** Resamplers with equal keys have the same plan and coefficients. */
function cacheKeyOf(specification: ResamplerSpecification, constraints: Constraints): string {
  return JSON.stringify([specification, constraints]);
}

export function* prepareResampler(
  specification: ResamplerSpecification,
  constraints: Constraints,
  cacheKey = cacheKeyOf(specification, constraints),
): Steps<EngineDefinition> {
  const kept = yield* plans.getInSteps(cacheKey, () => chooseResamplerPlan(specification, constraints));
  // Users get the plan, and may change it.
  const plan = { ...kept, stages: kept.stages.map((stage) => ({ ...stage })) };
  return { plan, routing: sharedRow(specification.channels), coefficients: resamplerCoefficients(plan, specification) };
}

/** For a node, whose worklet loads meanwhile: the coefficients are made now, and not when they are sent. */
export function* prepareNodeResampler(
  specification: ResamplerSpecification,
  constraints: Constraints,
): Steps<EngineDefinition> {
  const definition = yield* prepareResampler(specification, constraints);
  const coefficients: CoefficientChunk[] = [];
  yield;
  for (const chunk of definition.coefficients) {
    coefficients.push(chunk);
    yield;
  }
  return { ...definition, coefficients };
}

/** `fastest` is as in `EngineOptions`. */
export function resamplerEngine(specification: ResamplerSpecification, constraints: Constraints, fastest = 1): Engine {
  return withFallback(constraints, (chosen) => {
    const cacheKey = cacheKeyOf(specification, chosen);
    return loadEngine(runSteps(prepareResampler(specification, chosen, cacheKey)), {
      cacheKey: fastest === 1 ? cacheKey : `${cacheKey} ${fastest}`,
      fastest,
    });
  });
}

/** `length` may go on past the signal's end. */
export function* resampleSteps(
  inputs: Channels,
  options: ResamplerOptions,
  length: number,
): Steps<Float32Array<ArrayBuffer>[]> {
  const specification = checkResamplerOptions(options);
  yield;
  return yield* runWhole(resamplerEngine(specification, wholeConstraints(options, inputs[0].length)), inputs, length);
}
