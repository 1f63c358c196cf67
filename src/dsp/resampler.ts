import {
  checkChoice,
  checkCount,
  checkNumber,
  checkOptions,
  checkRate,
  checkRatio,
  LIMITS,
  refuse,
} from '../checks.js';
import { resamplerPieces } from '../coefficients/pieces.js';
import { type Phase, type Quality, resolveQuality } from '../design/quality.js';
import type { Engine } from '../engine/engine.js';
import { RecentValues } from '../memoize.js';
import type { Channels } from '../model/channels.js';
import type { Blueprint } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import { sharedRow } from '../model/routing.js';
import { type AudioInput, inShape, type SameShape } from '../pcm/audio.js';
import {
  type Constraints,
  resolveConstraints,
  STREAM_OPTIONS,
  type StreamOptions,
  withFallback,
} from '../planner/options.js';
import { chooseResamplerPlan } from '../planner/resampler-plan.js';
import type { ResamplerProblem } from '../planner/resampler-routes.js';
import { finish, type Steps } from '../steps.js';
import { warnOfUnknown } from '../unknown-options.js';
import { EngineStream, type RateRange, type ResamplerStream } from './resampler-stream.js';
import { loadEngine } from './stream.js';
import { readWhole, runWhole, wholeConstraints } from './whole.js';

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

const RESAMPLE_OPTIONS = [...STREAM_OPTIONS, 'quality', 'phase', 'channels'];
/** How far a rate may move to either side, as a factor. */
const WIDEST_RANGE = 8;

export function resamplerProblem(options: ResamplerOptions): ResamplerProblem {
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

function kindOfResampler(problem: ResamplerProblem, constraints: Constraints): string {
  const { inputRate, outputRate, channels, quality, phase, trimmed } = problem;
  const { backend, precision, quantum, methods, latencyBudget, blockSize, partitions, frames, realTime, leastWait } =
    constraints;
  return `${inputRate} ${outputRate} ${channels} ${quality.attenuation} ${quality.passband} ${phase} ${trimmed} ${backend} ${precision} ${quantum} ${methods.length} ${methods[0]} ${latencyBudget} ${blockSize} ${partitions} ${frames} ${realTime} ${leastWait}`;
}

export function prepareResampler(
  problem: ResamplerProblem,
  constraints: Constraints,
  kind = kindOfResampler(problem, constraints),
): Blueprint {
  const kept = plans.get(kind, () => chooseResamplerPlan(problem, constraints));
  // Users get the plan, and may change it.
  const plan = { ...kept, stages: kept.stages.map((stage) => ({ ...stage })) };
  return { plan, routing: sharedRow(problem.channels), pieces: resamplerPieces(plan, problem) };
}

/** `fastest` is as in `EngineOptions`. */
export function resamplerEngine(problem: ResamplerProblem, constraints: Constraints, fastest = 1): Engine {
  return withFallback(constraints, (chosen) => {
    const kind = kindOfResampler(problem, chosen);
    return loadEngine(prepareResampler(problem, chosen, kind), {
      kind: fastest === 1 ? kind : `${kind} ${fastest}`,
      fastest,
    });
  });
}

/** One filter must serve a whole range, so that is planned as its lowest rate. */
function readStreamOptions(options: ResamplerOptions): { problem: ResamplerProblem; range?: RateRange } {
  const problem = resamplerProblem(options);
  warnOfUnknown('a resampler', options, [...RESAMPLE_OPTIONS, 'inputRate', 'outputRate', 'outputRateRange']);
  const { outputRateRange: given } = options;
  if (given === undefined) return { problem };
  if (!Array.isArray(given) || given.length !== 2) refuse('outputRateRange', given, 'a pair of rates, [low, high]');
  const first = problem.outputRate;
  const low = checkNumber('outputRateRange[0]', given[0], first / WIDEST_RANGE, first, 'Hz, up to outputRate');
  const high = checkNumber('outputRateRange[1]', given[1], first, first * WIDEST_RANGE, 'Hz, from outputRate on');
  return {
    problem: { ...resamplerProblem({ ...options, outputRate: low }), trimmed: true },
    range: { low, high, first },
  };
}

/** The plan that {@link createResampler} would run. */
export function planResampler(options: ResamplerOptions): Plan {
  return chooseResamplerPlan(readStreamOptions(options).problem, resolveConstraints(options));
}

/**
 * A streaming resampler. With linear phase, output frame `m` lies at time `m / outputRate`.
 * @example createResampler({ inputRate: 44100, outputRate: 16000 }).process(samples)
 */
export function createResampler(options: ResamplerOptions): ResamplerStream {
  const { problem, range } = readStreamOptions(options);
  const engine = resamplerEngine(problem, resolveConstraints(options), range && range.high / range.low);
  return new EngineStream(engine, problem, range);
}

/** `length` may go on past the signal's end. */
export function* resampleSteps(
  inputs: Channels,
  options: ResamplerOptions,
  length: number,
): Steps<Float32Array<ArrayBuffer>[]> {
  const problem = resamplerProblem(options);
  yield;
  return yield* runWhole(resamplerEngine(problem, wholeConstraints(options, inputs[0].length)), inputs, length);
}

/** Resamples a whole signal to `ceil(length * outputRate / inputRate)` frames. */
export function resample<Input extends AudioInput>(
  signal: Input,
  inputRate: number,
  outputRate: number,
  options: StreamOptions & QualityOptions = {},
): SameShape<Input> {
  const inputs = readWhole(signal, checkOptions(options, "{ quality: 'best' }"), checkRate('inputRate', inputRate));
  warnOfUnknown('resample', options, RESAMPLE_OPTIONS);
  const conversion = { ...options, inputRate, outputRate, channels: inputs.length };
  const length = Math.ceil((inputs[0].length * checkRate('outputRate', outputRate)) / inputRate);
  return inShape(finish(resampleSteps(inputs, conversion, length)), !ArrayBuffer.isView(signal));
}
