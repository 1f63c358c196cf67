/** Filters a complete signal in one call. */

import type { Engine } from '../engine/engine.js';
import type { Channels } from '../model/channels.js';
import { inShape, isAudioBuffer, isListed, type SameShape, type Signal } from '../pcm/audio.js';
import { STREAM_OPTIONS, withFallback } from '../planner/options.js';
import { checkEdges, type Edges, extendSignal } from '../prepare/edges.js';
import { loadFilterEngine } from '../prepare/engine.js';
import {
  checkFilterOptions,
  type FilterOptions,
  filteredLength,
  prepareFilter,
  ratesToConvert,
} from '../prepare/filter.js';
import type { Taps } from '../prepare/taps.js';
import { ringingFrames } from '../prepare/taps-rate.js';
import { checkWholeSignal, runWhole, wholeConstraints } from '../prepare/whole.js';
import { sampled } from '../shared/arithmetic.js';
import { checkChoice, checkOptions } from '../shared/checks.js';
import { runSteps } from '../shared/steps.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import type { MultichannelOptions } from './stream.js';

/** Options of {@link convolve}. */
export interface ConvolveOptions extends Omit<FilterOptions, 'taps' | 'channels' | 'up' | 'down'> {
  /**
   * Which frames of the convolution are returned, as in `scipy.signal.convolve`. Default `'full'`.
   * - `'full'`: all frames.
   * - `'same'`: the middle part, which has the same length as the signal.
   * - `'valid'`: the frames for which the signal and the taps overlap completely.
   */
  mode?: 'full' | 'same' | 'valid';
  /**
   * How the signal is extended beyond its ends: `'zero'` with silence, `'hold'` with its first and last sample, or
   * `'loop'` by repeating it. Default `'zero'`.
   */
  edges?: Edges;
}

/** Options of {@link upfirdn}. */
export type UpfirdnOptions = Omit<ConvolveOptions, 'mode' | 'edges'>;

const OPTIONS = [...STREAM_OPTIONS, 'channels', 'matrix', 'normalize', 'sampleRate'];

/** A validated signal, and the filter for it. */
interface Convolution {
  readonly inputs: Channels;
  /** The index of the middle tap, after any conversion of the taps to another sample rate. */
  readonly middle: number;
  /** Plans the filter and builds its engine. The caller must release the engine. */
  createEngine(): Engine;
}

function checkConvolution(taps: Taps, signal: Signal, up: number, down: number, options: ConvolveOptions): Convolution {
  const inputs = checkWholeSignal(signal, options, options.sampleRate);
  const { sampleRate = isAudioBuffer(signal) ? signal.sampleRate : undefined } = options;
  const { settings, response } = checkFilterOptions(
    { ...options, sampleRate, taps, up, down, channels: inputs.length },
    1,
  );
  const { length } = response.rows[0];
  const constraints = wholeConstraints(options, inputs[0].length + length / up);
  // Taps at another sample rate are resampled, which adds ringing at their end. Half their new length would therefore
  // lie past the true middle. So `middle` is the middle index of the original taps, scaled by the ratio of the rates.
  const rates = ratesToConvert(settings, response);
  // Mode 'same' needs the taps to be resampled with linear phase, which does not shift them in time. A linear-phase
  // resampler rings before the first tap, so prepend `lead` zeros to hold that ringing.
  const lead = rates && options.mode === 'same' ? ringingFrames(rates) : 0;
  const rows =
    lead === 0 ? response.rows : response.rows.map((row) => sampled(lead + length, (time) => row[time - lead] ?? 0));
  return {
    inputs,
    middle: Math.round((lead + Math.floor((length - 1) / 2)) * (rates ? rates.outputRate / rates.inputRate : 1)),
    createEngine: () =>
      withFallback(constraints, (chosen) =>
        loadFilterEngine(runSteps(prepareFilter(settings, { ...response, rows }, chosen))),
      ),
  };
}

/**
 * Upsamples, filters and downsamples a complete signal. The result has the values and the length of
 * `scipy.signal.upfirdn`.
 *
 * @param taps - The impulse response, which runs at `up` times the signal's rate.
 * @param signal - One array, a list with one array per channel, or an `AudioBuffer`.
 * @param up - The upsampling factor. Default 1.
 * @param down - The downsampling factor. Default 1.
 * @param options - Routing, normalization and planning options.
 * @returns `ceil(((frames - 1) * up + tapCount) / down)` frames per channel, or none for an empty signal.
 * @throws A `BinfoldError` if the signal, the taps or an option is invalid.
 * @example
 * ```ts
 * // Doubles the rate by linear interpolation.
 * const doubled = upfirdn([0.5, 1, 0.5], Float32Array.of(1, 2, 3), 2, 1);
 * ```
 */
export function upfirdn(
  taps: Taps,
  signal: Signal,
  up: number | undefined,
  down: number | undefined,
  options: UpfirdnOptions & MultichannelOptions,
): Float32Array<ArrayBuffer>[];
/**
 * Upsamples, filters and downsamples a complete signal. The result is one array if `signal` is one array, and otherwise
 * a list of channels.
 */
export function upfirdn<Input extends Signal>(
  taps: Taps,
  signal: Input,
  up?: number,
  down?: number,
  options?: UpfirdnOptions,
): SameShape<Input>;
export function upfirdn<Input extends Signal>(
  taps: Taps,
  signal: Input,
  up = 1,
  down = 1,
  options: UpfirdnOptions = {},
): SameShape<Input> {
  warnOfUnknown('upfirdn', checkOptions(options, "{ method: 'direct' }"), OPTIONS, {
    up: 'Pass it as an argument',
    down: 'Pass it as an argument',
    mode: 'Only convolve has it',
    edges: 'Only convolve has it',
  });
  const { inputs, createEngine } = checkConvolution(taps, signal, up, down, { ...options, mode: 'full' });
  const engine = createEngine();
  const length = filteredLength(inputs[0].length, engine.tapCount, engine.plan.stages[0]);
  return inShape(runSteps(runWhole(engine, inputs, length)), isListed(signal));
}

/** Returns the range of the full convolution that `mode` selects. `end` is exclusive. */
function rangeOf(
  mode: NonNullable<ConvolveOptions['mode']>,
  frames: number,
  tapCount: number,
  middle: number,
): { first: number; end: number } {
  if (frames === 0) return { first: 0, end: 0 };
  if (mode === 'same') return { first: middle, end: middle + frames };
  if (mode === 'valid') return { first: Math.min(frames, tapCount) - 1, end: Math.max(frames, tapCount) };
  return { first: 0, end: frames + tapCount - 1 };
}

/**
 * Convolves a complete signal with taps.
 *
 * @param signal - One array, a list with one array per channel, or an `AudioBuffer`.
 * @param taps - One impulse response, or a list of impulse responses.
 * @param options - `mode` selects the part of the result to return, and `edges` extends the signal beyond its ends. The
 *   other options control routing, normalization and planning.
 * @returns By default, `frames + tapCount - 1` frames per channel. An empty signal gives no frames.
 * @throws A `BinfoldError` if the signal, the taps or an option is invalid.
 * @example
 * ```ts
 * const full = convolve([1, 2, 3], [0.5, 0.5]); // 0.5, 1.5, 2.5, 1.5
 * const smoothed = convolve([8, 8, 12], [0.25, 0.5, 0.25], { mode: 'same', edges: 'hold' }); // 8, 9, 11
 * ```
 */
export function convolve(
  signal: Signal,
  taps: Taps,
  options: ConvolveOptions & MultichannelOptions,
): Float32Array<ArrayBuffer>[];
/**
 * Convolves a complete signal with taps. The result is one array if `signal` is one array, and otherwise a list of
 * channels.
 */
export function convolve<Input extends Signal>(signal: Input, taps: Taps, options?: ConvolveOptions): SameShape<Input>;
export function convolve<Input extends Signal>(
  signal: Input,
  taps: Taps,
  options: ConvolveOptions = {},
): SameShape<Input> {
  warnOfUnknown('convolve', checkOptions(options, "{ mode: 'same' }"), [...OPTIONS, 'mode', 'edges'], {
    up: 'Pass it as an argument of upfirdn',
    down: 'Pass it as an argument of upfirdn',
  });
  const mode = checkChoice('mode', options.mode ?? 'full', ['full', 'same', 'valid']);
  const edges = checkEdges(options.edges);
  const { inputs, middle, createEngine } = checkConvolution(taps, signal, 1, 1, options);
  const frames = inputs[0].length;
  const engine = createEngine();
  const { first, end } = rangeOf(mode, frames, engine.tapCount, middle);
  // Output frame `n` depends on the input frames from `n - tapCount + 1` to `n`.
  const isExtended = edges !== 'zero' && frames > 0;
  const before = isExtended ? engine.tapCount - 1 - first : 0;
  const extended = isExtended ? inputs.map((input) => extendSignal(input, before, end - frames, edges)) : inputs;
  const outputs = runSteps(runWhole(engine, extended, before + end));
  const skipped = before + first;
  return inShape(skipped > 0 ? outputs.map((output) => output.slice(skipped)) : outputs, isListed(signal));
}
