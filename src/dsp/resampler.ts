import { checkChoice, checkCount, checkOptions, checkRate, checkRatio, LIMITS } from '../checks.js';
import { resamplerPieces } from '../coefficients/pieces.js';
import { type Phase, type Quality, resolveQuality } from '../design/quality.js';
import type { Engine } from '../engine/engine.js';
import type { Channels } from '../model/channels.js';
import type { Blueprint } from '../model/piece.js';
import type { Plan } from '../model/plan.js';
import { sharedRow } from '../model/routing.js';
import { type Audio, inShape, type SameShape } from '../pcm/audio.js';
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
import { ConverterStream, loadEngine, type Stream } from './stream.js';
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
  /** Default 1. */
  channels?: number;
}

const RESAMPLE_OPTIONS = [...STREAM_OPTIONS, 'quality', 'phase', 'channels'];
const RESAMPLER_OPTIONS = [...RESAMPLE_OPTIONS, 'inputRate', 'outputRate'];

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

export function prepareResampler(problem: ResamplerProblem, constraints: Constraints): Blueprint {
  const plan = chooseResamplerPlan(problem, constraints);
  return { plan, routing: sharedRow(problem.channels), pieces: resamplerPieces(plan, problem) };
}

function resamplerEngine(problem: ResamplerProblem, constraints: Constraints): Engine {
  return withFallback(constraints, (chosen) => loadEngine(prepareResampler(problem, chosen)));
}

class ResamplerStream extends ConverterStream<Engine> {
  constructor(
    engine: Engine,
    private readonly problem: ResamplerProblem,
  ) {
    super(engine.plan, engine, engine.routing);
  }

  protected lengthFor(inputFrames: number): number {
    return Math.ceil((inputFrames * this.problem.outputRate) / this.problem.inputRate);
  }
}

/** The plan that {@link createResampler} would run. */
export function planResampler(options: ResamplerOptions): Plan {
  warnOfUnknown('a resampler', options, RESAMPLER_OPTIONS);
  return chooseResamplerPlan(resamplerProblem(options), resolveConstraints(options));
}

/**
 * A streaming resampler. With linear phase, output frame `m` lies at time `m / outputRate`.
 * @example createResampler({ inputRate: 44100, outputRate: 16000 }).process(samples)
 */
export function createResampler(options: ResamplerOptions): Stream {
  warnOfUnknown('a resampler', options, RESAMPLER_OPTIONS);
  const problem = resamplerProblem(options);
  return new ResamplerStream(resamplerEngine(problem, resolveConstraints(options)), problem);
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
export function resample<Input extends Audio>(
  signal: Input,
  inputRate: number,
  outputRate: number,
  options: StreamOptions & QualityOptions = {},
): SameShape<Input> {
  const inputs = readWhole(signal, checkOptions(options, "{ quality: 'best' }"));
  warnOfUnknown('resample', options, RESAMPLE_OPTIONS);
  const conversion = { ...options, inputRate, outputRate, channels: inputs.length };
  const length = Math.ceil(
    (inputs[0].length * checkRate('outputRate', outputRate)) / checkRate('inputRate', inputRate),
  );
  return inShape(finish(resampleSteps(inputs, conversion, length)), Array.isArray(signal));
}
