/**
 * Turns a filter's options and taps into a plan and coefficients. Streams, nodes and `setTaps` all use this file.
 *
 * A row is one impulse response. A path is the connection from one input channel through a row to one output channel.
 */

import { filterCoefficients } from '../coefficients/chunks.js';
import type { CheckedRow } from '../design/taps.js';
import type { Backend } from '../kernels/kernels.js';
import { realFftFor } from '../kernels/simd/real-fft.js';
import type { EngineDefinition } from '../model/coefficient-chunk.js';
import { listPaths, type Routing } from '../model/routing.js';
import type { Shape } from '../model/stage.js';
import { chooseFilterPlan } from '../planner/filter-plan.js';
import { type Constraints, resolveConstraints, type StreamOptions } from '../planner/options.js';
import { gainBound } from '../planner/rounding.js';
import { greatestCommonDivisor } from '../shared/arithmetic.js';
import { checkChoice, checkCount, checkOptions, checkRate, checkRatio, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import type { Steps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { divideRows, noiseGain, peakGain } from './normalize.js';
import { type CheckedTaps, checkTaps, type Taps } from './taps.js';
import { checkTapResampling, type Rates, resampleRows } from './taps-rate.js';

/** The taps of a filter, and how they connect input channels to output channels. */
export interface TapOptions {
  /**
   * The impulse response, or a list of them (rows). A single row filters every channel. With several rows and no
   * `matrix`, row `k` filters channel `k`.
   */
  taps: Taps;
  /** The number of channels that a single row filters, up to 32. Default 1 for a stream, and 2 for a node. */
  channels?: number;
  /**
   * Connects every input channel to every output channel: row `i * outputs + o` leads from input `i` to output `o`.
   * True stereo is `{ inputs: 2, outputs: 2 }`. By default the channels are filtered separately.
   */
  matrix?: { inputs: number; outputs: number };
  /**
   * Scales the taps. With `true`, the loudest output channel has a gain of 0 dB for white noise. With `'peak'`, the
   * largest gain at any frequency is 0 dB. Default false.
   */
  normalize?: boolean | 'peak';
}

/** Options of {@link createFilter} and {@link planFilter}. */
export interface FilterOptions extends StreamOptions, TapOptions {
  /**
   * The upsampling factor: `up - 1` zeros are inserted after each input frame, so the taps run at `up` times the input
   * rate. Default 1.
   */
  up?: number;
  /** The downsampling factor: every `down`-th frame of the filtered signal is kept. Default 1. */
  down?: number;
  /**
   * The input's sample rate, in Hz. The default is the sample rate of the taps divided by `up`, or 48,000 if the taps
   * state none.
   */
  sampleRate?: number;
}

/** The validated settings of a filter. They stay the same when its taps change. */
export interface FilterSettings extends Omit<Routing, 'rows'> {
  readonly up: number;
  readonly down: number;
  readonly sampleRate: number;
  /** Whether `sampleRate` came from the options or the taps. False if it is the default of 48,000. */
  readonly hasRate: boolean;
  readonly normalize: boolean | 'peak';
}

export const TAP_OPTIONS = ['taps', 'channels', 'matrix', 'normalize'];

const LARGEST_FACTOR = 2 ** 20;

/** Validates a filter's options, and returns its settings and a copy of its taps. */
export function checkFilterOptions(
  options: FilterOptions,
  defaultChannels: number,
): { settings: FilterSettings; response: CheckedTaps } {
  const { matrix, channels } = checkOptions(options, '{ taps: [0.5, 0.5] }');
  const up = checkCount('up', options.up ?? 1, LARGEST_FACTOR);
  const down = checkCount('down', options.down ?? 1, LARGEST_FACTOR);
  checkRatio(`up / down is ${up} / ${down}, which`, up / down);
  if (matrix !== undefined && (typeof matrix !== 'object' || matrix === null))
    refuse('matrix', matrix, 'an object such as { inputs: 2, outputs: 2 }');
  warnOfUnknown('matrix', matrix, ['inputs', 'outputs']);
  const response = checkTaps(options.taps);
  const count = channels ?? (response.rows.length > 1 ? response.rows.length : defaultChannels);
  const inputs = matrix
    ? checkCount('matrix.inputs', matrix.inputs, LIMITS.channels)
    : checkCount('channels', count, LIMITS.channels);
  const outputs = matrix ? checkCount('matrix.outputs', matrix.outputs, LIMITS.channels) : inputs;
  if (matrix && channels !== undefined && channels !== inputs)
    refuse('channels', channels, `left out, or equal to matrix.inputs (${inputs})`);
  const defaultRate = response.sampleRate === undefined ? 48000 : response.sampleRate / up;
  const sampleRate = checkRate('sampleRate', options.sampleRate ?? Math.max(1, defaultRate));
  const hasRate = (options.sampleRate ?? response.sampleRate) !== undefined;
  const normalize = checkChoice('normalize', options.normalize ?? false, [true, false, 'peak']);
  const settings = { inputs, outputs, matrix: Boolean(matrix), up, down, sampleRate, hasRate, normalize };
  checkTapRouting(settings, response);
  return { settings, response };
}

/**
 * Returns the two rates if the taps must be resampled, and undefined otherwise. Taps run at `up` times the input rate,
 * so they must be resampled if they state a different rate.
 */
export function ratesToConvert({ sampleRate, up }: FilterSettings, response: CheckedTaps): Rates | undefined {
  const outputRate = sampleRate * up;
  const inputRate = response.sampleRate ?? outputRate;
  // If the caller gave no `sampleRate`, it was computed as the taps' rate divided by `up`. Multiplying it by `up` again
  // may leave a rounding error, so the comparison has a tolerance.
  return Math.abs(inputRate / outputRate - 1) < 1e-12 ? undefined : { inputRate, outputRate };
}

/** Throws if the number of rows does not fit the filter's channels, or if the taps cannot be converted to its rate. */
export function checkTapRouting(settings: FilterSettings, response: CheckedTaps): void {
  const { inputs, outputs, matrix } = settings;
  const { length } = response.rows;
  const rates = ratesToConvert(settings, response);
  if (rates) checkTapResampling(response.rows, rates);
  if (matrix ? length === inputs * outputs : length === 1 || length === inputs) return;
  const wanted = matrix
    ? `a matrix of ${inputs} inputs and ${outputs} outputs needs ${inputs * outputs}. Give a row for each path`
    : `the filter has ${inputs} ${inputs === 1 ? 'channel' : 'channels'}. Give one row for all channels or one row for each, or pass a matrix, such as matrix: { inputs: ${inputs}, outputs: ${Math.max(1, Math.floor(length / inputs))} }`;
  throw new BinfoldError('invalid-taps', `taps has ${length} ${length === 1 ? 'row' : 'rows'}, but ${wanted}.`, {
    option: 'taps',
  });
}

/** Returns the output length of `scipy.signal.upfirdn`, or 0 for an empty input. */
export function filteredLength(frames: number, tapCount: number, { up, down }: Shape): number {
  return frames === 0 ? 0 : Math.ceil(((frames - 1) * up + tapCount) / down);
}

/** The taps after resampling and normalization, with their routing. */
export interface Rows {
  readonly routing: Routing;
  readonly rows: readonly CheckedRow[];
}

/** Resamples and normalizes the taps as the settings require. The rows of `response` may be changed in place. */
export function* prepareRows(settings: FilterSettings, response: CheckedTaps, constraints: Constraints): Steps<Rows> {
  const { inputs, outputs, matrix, normalize, up } = settings;
  const routing = { inputs, outputs, matrix, rows: response.rows.length };
  let { rows } = response;
  const rates = ratesToConvert(settings, response);
  if (rates)
    rows = yield* resampleRows(rows, { ...rates, backend: constraints.backend === 'simd' ? 'auto' : 'fft.js' });
  if (normalize === true) yield* divideRows(rows, yield* noiseGain(rows, routing));
  if (normalize === 'peak') {
    // For a node, `constraints` assumes that SIMD works on the audio thread. This FFT runs on the calling thread, so
    // the backend is chosen again.
    const here = resolveConstraints({ backend: constraints.backend === 'simd' ? 'auto' : 'fft.js' });
    // Upsampling inserts zeros, which divides the amplitude of a tone by `up`.
    yield* divideRows(rows, (yield* peakGain(rows, routing, here)) / up);
  }
  // If `up` and `down` have a common factor, only the taps at multiples of that factor affect the output.
  const common = greatestCommonDivisor(up, settings.down);
  if (common > 1) rows = rows.map((row) => row.filter((_, index) => index % common === 0));
  return { routing, rows };
}

/** Returns an upper bound on the gain from all inputs together to any one output. */
export function* gainOf({ routing, rows }: Rows, backend: Backend): Steps<number> {
  const gains: number[] = [];
  for (const row of rows) gains.push(yield* gainBound(row, realFftFor(backend)));
  return Math.max(...listPaths(routing).map((paths) => paths.reduce((sum, { row }) => sum + gains[row], 0)));
}

/** Chooses a plan for prepared taps, and returns it with the coefficients for its engine. */
export function* planRows(
  { up, down, sampleRate }: FilterSettings,
  prepared: Rows,
  constraints: Constraints,
): Steps<EngineDefinition> {
  const { routing, rows } = prepared;
  const common = greatestCommonDivisor(up, down);
  const specification = {
    up: up / common,
    down: down / common,
    tapCount: rows[0].length,
    routing,
    sampleRate,
    // The gain is needed only for the error bound that the plan reports. Functions on whole signals, such as
    // `convolve`, never return their plan, so they skip computing the gain. Only they have a finite `frames`.
    gain: constraints.frames < Infinity ? 1 : yield* gainOf(prepared, constraints.backend),
  };
  const plan = chooseFilterPlan(specification, constraints);
  return { plan, routing, coefficients: filterCoefficients(plan, rows) };
}

export function* prepareFilter(
  settings: FilterSettings,
  response: CheckedTaps,
  constraints: Constraints,
): Steps<EngineDefinition> {
  return yield* planRows(settings, yield* prepareRows(settings, response, constraints), constraints);
}
