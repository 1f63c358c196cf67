import type { Plan } from '../model/plan.js';
import { inShape, isListed, type SameShape, type Signal } from '../pcm/audio.js';
import { resolveConstraints, STREAM_OPTIONS, type StreamOptions } from '../planner/options.js';
import { chooseResamplerPlan } from '../planner/resampler-plan.js';
import type { ResamplerSpecification } from '../planner/resampler-routes.js';
import { addEdges, checkEdges, type Edges } from '../prepare/edges.js';
import {
  checkResamplerOptions,
  type QualityOptions,
  type ResamplerOptions,
  resamplerEngine,
  resampleSteps,
} from '../prepare/resampler.js';
import { checkWholeSignal } from '../prepare/whole.js';
import { resampledLength } from '../runtime/counting-filter.js';
import { checkNumber, checkOptions, checkRate, refuse } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { EngineResampler, type RateRange, type ResamplerStream } from './resampler-stream.js';
import type { MultichannelOptions, MultichannelResults } from './stream.js';

const RESAMPLE_OPTIONS = [...STREAM_OPTIONS, 'quality', 'phase', 'channels'];
/** The largest factor by which `outputRateRange` may extend above or below `outputRate`. */
const WIDEST_RANGE = 8;

/**
 * Validates a resampler's options. With `outputRateRange`, the returned specification has the lowest rate of that range
 * as its output rate, because one anti-alias filter must serve the whole range.
 */
function checkStreamOptions(options: ResamplerOptions): { specification: ResamplerSpecification; range?: RateRange } {
  const specification = checkResamplerOptions(options);
  warnOfUnknown('a resampler', options, [...RESAMPLE_OPTIONS, 'inputRate', 'outputRate', 'outputRateRange']);
  const { outputRateRange: given } = options;
  if (given === undefined) return { specification };
  if (!Array.isArray(given) || given.length !== 2) refuse('outputRateRange', given, 'a pair of rates, [low, high]');
  const first = specification.outputRate;
  const low = checkNumber('outputRateRange[0]', given[0], first / WIDEST_RANGE, first, 'Hz, up to outputRate');
  const high = checkNumber('outputRateRange[1]', given[1], first, first * WIDEST_RANGE, 'Hz, at least outputRate');
  return {
    specification: { ...checkResamplerOptions({ ...options, outputRate: low }), trimmed: true },
    range: { low, high, first },
  };
}

/**
 * Returns the plan that {@link createResampler} would use, without creating the resampler.
 *
 * @param options The same options as for `createResampler`.
 * @returns The plan, with its delay, cost and error bound.
 * @throws {BinfoldError} If an option is invalid, or no plan fits `latencyBudget`.
 * @example
 * ```ts
 * const { latency, cost } = planResampler({ inputRate: 44100, outputRate: 16000 });
 * ```
 */
export function planResampler(options: ResamplerOptions): Plan {
  return runSteps(chooseResamplerPlan(checkStreamOptions(options).specification, resolveConstraints(options)));
}

/**
 * Creates a streaming resampler. With linear phase, output frame `m` corresponds to time `m / outputRate` in the input.
 *
 * @param options The two sample rates, the number of channels and the quality.
 * @returns A stream. With several channels, each result is a list with one array for each channel.
 * @throws {BinfoldError} If an option is invalid, or no plan fits `latencyBudget`.
 * @example
 * ```ts
 * const resampler = createResampler({ inputRate: 44100, outputRate: 16000, channels: 2 });
 * const [left, right] = resampler.process([new Float32Array(441), new Float32Array(441)]);
 * const rest = resampler.flush();
 * ```
 */
export function createResampler(options: ResamplerOptions & MultichannelOptions): MultichannelResults & ResamplerStream;
/**
 * Creates a streaming resampler. With linear phase, output frame `m` corresponds to time `m / outputRate` in the input.
 *
 * @param options The two sample rates, the number of channels and the quality.
 * @returns A stream. It returns one array for one input array, and a list of channels for a list.
 * @throws {BinfoldError} If an option is invalid, or no plan fits `latencyBudget`.
 * @example
 * ```ts
 * const resampler = createResampler({ inputRate: 44100, outputRate: 16000 });
 * const output = resampler.process(new Float32Array(441));
 * ```
 */
export function createResampler(options: ResamplerOptions): ResamplerStream;
export function createResampler(options: ResamplerOptions): ResamplerStream {
  const { specification, range } = checkStreamOptions(options);
  const engine = resamplerEngine(specification, resolveConstraints(options), range && range.high / range.low);
  return new EngineResampler(engine, specification, range);
}

/** Options of {@link resample}. */
export interface ResampleOptions extends StreamOptions, QualityOptions {
  /**
   * How the signal is extended beyond its ends: `'zero'` with silence, `'hold'` with its first and last sample, or
   * `'loop'` by repeating it. Default `'zero'`.
   */
  edges?: Edges;
}

/**
 * Resamples a whole signal in one call.
 *
 * @param signal One array of samples, a list with one array for each channel, or an `AudioBuffer`.
 * @param inputRate Sample rate of `signal` in Hz.
 * @param outputRate Sample rate of the result in Hz.
 * @param options The quality, the phase, and how the ends are treated.
 * @returns `ceil(length * outputRate / inputRate)` frames: one array if `signal` is one array, and otherwise a list.
 * @throws {BinfoldError} If the signal, a rate or an option is invalid, or the result would be too long.
 * @example
 * ```ts
 * const speech = resample(audioBuffer.getChannelData(0), audioBuffer.sampleRate, 16000);
 * ```
 */
export function resample<Input extends Signal>(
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
  const edges = checkEdges(options.edges);
  const conversion = { ...options, inputRate, outputRate, channels: inputs.length };
  const length = resampledLength(inputs[0].length, inputRate, checkRate('outputRate', outputRate));
  const outputs = runSteps(resampleSteps(inputs, conversion, length));
  if (edges !== 'zero')
    for (const [channel, output] of outputs.entries())
      addEdges(output, inputs[channel], checkResamplerOptions(conversion), edges);
  return inShape(outputs, isListed(signal));
}
