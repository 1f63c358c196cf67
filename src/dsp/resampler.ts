import type { Plan } from '../model/plan.js';
import { type AudioInput, inShape, type SameShape } from '../pcm/audio.js';
import { resolveConstraints, STREAM_OPTIONS, type StreamOptions } from '../planner/options.js';
import { chooseResamplerPlan } from '../planner/resampler-plan.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { addEdges, type Edges } from '../prepare/edges.js';
import {
  checkResamplerOptions,
  type QualityOptions,
  type ResamplerOptions,
  resamplerEngine,
  resampleSteps,
} from '../prepare/resampler.js';
import { checkWholeSignal } from '../prepare/whole.js';
import { resampledLength } from '../runtime/counting-filter.js';
import { checkChoice, checkNumber, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { EngineStream, type RateRange, type ResamplerStream } from './resampler-stream.js';
import type { MultichannelOptions, MultichannelResults } from './stream.js';

const RESAMPLE_OPTIONS = [...STREAM_OPTIONS, 'quality', 'phase', 'channels'];
/** How far a rate may move to either side, as a factor. */
const WIDEST_RANGE = 8;

/** One filter must serve a whole range, so that is planned as its lowest rate. */
function checkStreamOptions(options: ResamplerOptions): { specification: ResamplerSpecification; range?: RateRange } {
  const specification = checkResamplerOptions(options);
  warnOfUnknown('a resampler', options, [...RESAMPLE_OPTIONS, 'inputRate', 'outputRate', 'outputRateRange']);
  const { outputRateRange: given } = options;
  if (given === undefined) return { specification };
  if (!Array.isArray(given) || given.length !== 2) refuse('outputRateRange', given, 'a pair of rates, [low, high]');
  const first = specification.outputRate;
  const low = checkNumber('outputRateRange[0]', given[0], first / WIDEST_RANGE, first, 'Hz, up to outputRate');
  const high = checkNumber('outputRateRange[1]', given[1], first, first * WIDEST_RANGE, 'Hz, from outputRate on');
  return {
    specification: { ...checkResamplerOptions({ ...options, outputRate: low }), trimmed: true },
    range: { low, high, first },
  };
}

/** The plan that {@link createResampler} would run. */
export function planResampler(options: ResamplerOptions): Plan {
  return runSteps(chooseResamplerPlan(checkStreamOptions(options).specification, resolveConstraints(options)));
}

/**
 * A streaming resampler. With linear phase, output frame `m` lies at time `m / outputRate`.
 * @example createResampler({ inputRate: 44100, outputRate: 16000 }).process(samples)
 */
export function createResampler(options: ResamplerOptions & MultichannelOptions): MultichannelResults & ResamplerStream;
export function createResampler(options: ResamplerOptions): ResamplerStream;
export function createResampler(options: ResamplerOptions): ResamplerStream {
  const { specification, range } = checkStreamOptions(options);
  const engine = resamplerEngine(specification, resolveConstraints(options), range && range.high / range.low);
  return new EngineStream(engine, specification, range);
}

/** Options of {@link resample}. */
export interface ResampleOptions extends StreamOptions, QualityOptions {
  /** What lies beyond the signal's ends. Default `'zero'`. */
  edges?: Edges;
}

/** Resamples a whole signal to `ceil(length * outputRate / inputRate)` frames. */
export function resample<Input extends AudioInput>(
  signal: Input,
  inputRate: number,
  outputRate: number,
  options: ResampleOptions = {},
): SameShape<Input> {
  const inputs = checkWholeSignal(
    signal,
    checkOptions(options, "{ quality: 'best' }"),
    checkRate('inputRate', inputRate),
  );
  warnOfUnknown('resample', options, [...RESAMPLE_OPTIONS, 'edges']);
  const edges = checkChoice('edges', options.edges ?? 'zero', ['zero', 'hold', 'loop']);
  const conversion = { ...options, inputRate, outputRate, channels: inputs.length };
  const length = resampledLength(inputs[0].length, inputRate, checkRate('outputRate', outputRate));
  const outputs = runSteps(resampleSteps(inputs, conversion, length));
  if (edges !== 'zero')
    for (const [channel, output] of outputs.entries())
      addEdges(output, inputs[channel], checkResamplerOptions(conversion), edges);
  return inShape(outputs, !ArrayBuffer.isView(signal));
}
