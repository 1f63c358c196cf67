/** From a filter's options and taps to its plan and rows. Streams, nodes and changes of taps all come this way. */

import { filterCoefficients } from '../coefficients/chunks.js';
import type { CheckedRow } from '../design/taps.js';
import type { EngineDefinition } from '../model/coefficient-chunk.js';
import { listPaths, type Routing } from '../model/routing.js';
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

/** The taps, and where they lead. */
export interface TapOptions {
  /** One row filters every channel; several rows filter one channel each. */
  taps: Taps;
  /** How many channels a single row filters. Default 1 for a stream and 2 for a node. */
  channels?: number;
  /** Makes row `i * outputs + o` the path from input `i` to output `o`. True stereo is 2 by 2. */
  matrix?: { inputs: number; outputs: number };
  /**
   * Scales the taps. With `true`, white noise leaves the loudest output at the level it came in. With `'peak'`, the
   * loudest frequency does. Default false.
   */
  normalize?: boolean | 'peak';
}

/** Options of {@link createFilter} and {@link planFilter}. */
export interface FilterOptions extends StreamOptions, TapOptions {
  /** The taps run at `up` times the input rate, and every `down`-th frame is kept. Both default to 1. */
  up?: number;
  down?: number;
  /** The input's rate in Hz. Defaults to the taps' own divided by `up`, else 48,000. */
  sampleRate?: number;
}

/** What stays the same when the taps change. */
export interface FilterSettings extends Omit<Routing, 'rows'> {
  readonly up: number;
  readonly down: number;
  readonly sampleRate: number;
  /** Whether the options or the taps stated the rate. */
  readonly hasRate: boolean;
  readonly normalize: boolean | 'peak';
}

export const TAP_OPTIONS = ['taps', 'channels', 'matrix', 'normalize'];

const LARGEST_FACTOR = 2 ** 20;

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
  const usual = response.sampleRate === undefined ? 48000 : response.sampleRate / up;
  const sampleRate = checkRate('sampleRate', options.sampleRate ?? Math.max(1, usual));
  const hasRate = (options.sampleRate ?? response.sampleRate) !== undefined;
  const normalize = checkChoice('normalize', options.normalize ?? false, [true, false, 'peak']);
  const settings = { inputs, outputs, matrix: Boolean(matrix), up, down, sampleRate, hasRate, normalize };
  checkTapRouting(settings, response);
  return { settings, response };
}

/** Taps run at `up` times the input's rate. Those that state another are converted. */
function ratesToConvert({ sampleRate, up }: FilterSettings, response: CheckedTaps): Rates | undefined {
  const outputRate = sampleRate * up;
  const inputRate = response.sampleRate ?? outputRate;
  // The default input rate is a quotient, and may be off by a rounding.
  return Math.abs(inputRate / outputRate - 1) < 1e-12 ? undefined : { inputRate, outputRate };
}

export function checkTapRouting(settings: FilterSettings, response: CheckedTaps): void {
  const { inputs, outputs, matrix } = settings;
  const { length } = response.rows;
  const rates = ratesToConvert(settings, response);
  if (rates) checkTapResampling(response.rows, rates);
  if (matrix ? length === inputs * outputs : length === 1 || length === inputs) return;
  const wanted = matrix
    ? `a matrix of ${inputs} inputs and ${outputs} outputs needs ${inputs * outputs}. Give a row for each path`
    : `the filter has ${inputs} ${inputs === 1 ? 'channel' : 'channels'}. Give one row for all or one for each, or create the filter with a matrix`;
  throw new BinfoldError('invalid-taps', `taps has ${length} ${length === 1 ? 'row' : 'rows'}, but ${wanted}.`);
}

/** Taps as they will run. */
export interface Rows {
  readonly routing: Routing;
  readonly rows: readonly CheckedRow[];
}

export function* prepareRows(settings: FilterSettings, response: CheckedTaps, constraints: Constraints): Steps<Rows> {
  const { inputs, outputs, matrix, normalize, up } = settings;
  const routing = { inputs, outputs, matrix, rows: response.rows.length };
  let { rows } = response;
  const rates = ratesToConvert(settings, response);
  if (rates)
    rows = yield* resampleRows(rows, { ...rates, backend: constraints.backend === 'simd' ? 'auto' : 'fft.js' });
  if (normalize === true) yield* divideRows(rows, yield* noiseGain(rows, routing));
  if (normalize === 'peak') {
    // A node's constraints are for the audio thread, and say nothing of what runs on this one.
    const here = resolveConstraints({ backend: constraints.backend === 'simd' ? 'auto' : 'fft.js' });
    // The zeros between the input's frames take a factor of `up` from a tone.
    yield* divideRows(rows, (yield* peakGain(rows, routing, here)) / up);
  }
  // With a common factor in the ratio, only every so many taps ever meet a frame that is kept.
  const common = greatestCommonDivisor(up, settings.down);
  if (common > 1) rows = rows.map((row) => row.filter((_, index) => index % common === 0));
  return { routing, rows };
}

/** A bound on the gain from all inputs to any one output. */
export function* gainOf({ routing, rows }: Rows): Steps<number> {
  const gains: number[] = [];
  for (const row of rows) gains.push(yield* gainBound(row));
  return Math.max(...listPaths(routing).map((paths) => paths.reduce((sum, { row }) => sum + gains[row], 0)));
}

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
    // Nobody sees the plan of a whole signal, or so its bound on the error.
    gain: constraints.frames < Infinity ? 1 : yield* gainOf(prepared),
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
