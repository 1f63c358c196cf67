import { checkCount, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type Curve, type CurvePoints, checkCurve, checkSmoothing } from './curve.js';
import { CurveFit } from './curve-fit.js';
import type { GainFit } from './gain-fit.js';
import { checkFilters, type ParametricFilter } from './parametric.js';
import { ParametricFit } from './parametric-fit.js';
import { checkPhase, type Phase } from './quality.js';

/** Options of {@link designEqualizer}. */
export interface EqualizerSpecification {
  /** The sample rate that the taps will run at, in Hz. */
  sampleRate: number;
  /**
   * `[frequency, gainDb]` points in any order, with gains from −120 to 60 dB. They are joined by straight lines on a
   * logarithmic frequency axis.
   */
  curve: CurvePoints;
  /** `'linear'` delays the signal by half the filter's length. `'minimum'` has almost no delay. Default `'linear'`. */
  phase?: Phase;
  /** The exact number of taps, up to 2¹⁹. By default the filter is as long as the curve needs. */
  tapCount?: number;
  /** The most taps to use. A curve that needs more gets the closest fit at this length, instead of an error. */
  maxTapCount?: number;
  /** The width in octaves over which the curve is averaged before the design, up to 2. Default 0. */
  smoothing?: number;
}

/** Options of {@link designEqualizer} for several channels. All results have the same length. */
export interface MultichannelEqualizerSpecification extends Omit<EqualizerSpecification, 'curve'> {
  /** One curve for each channel. */
  curves: readonly CurvePoints[];
}

/** Options of {@link designEqualizer} for a parametric equalizer. */
export interface ParametricEqualizerSpecification extends Omit<EqualizerSpecification, 'curve' | 'smoothing'> {
  /** Up to 128 filters in series, each with the settings of a `BiquadFilterNode`. */
  filters: readonly ParametricFilter[];
}

type AnySpecification = Partial<
  EqualizerSpecification & MultichannelEqualizerSpecification & ParametricEqualizerSpecification
>;

const MAX_TAPS = 2 ** 19;

function checkCurves({ curve, curves }: { curve?: unknown; curves?: unknown }): Curve[] {
  if (curves === undefined) return [checkCurve('curve', curve)];
  if (curve !== undefined) refuse('curve', curve, 'left out when curves is given');
  if (!Array.isArray(curves) || !Array.isArray(curves[0]) || typeof curves[0][0] === 'number')
    refuse('curves', curves, 'an array with a curve for each channel; a single one is the option curve');
  checkCount('curves.length', curves.length, LIMITS.channels);
  return Array.from(curves, (points, index) => checkCurve(`curves[${index}]`, points));
}

/**
 * Validates the target, which is a curve, several curves or a list of filters. Returns one function for each channel,
 * which creates the `GainFit` that designs that channel's taps. A `GainFit` holds large arrays, so the caller creates
 * only one at a time.
 */
function checkTarget(specification: AnySpecification, sampleRate: number, phase: Phase): (() => GainFit)[] {
  const smoothing = checkSmoothing(specification.smoothing ?? 0);
  if (specification.filters === undefined)
    return checkCurves(specification).map((curve) => () => new CurveFit(curve, smoothing, sampleRate, phase));
  for (const name of ['curve', 'curves', 'smoothing'] as const)
    if (specification[name]) refuse(name, specification[name], 'left out when filters is given');
  const cascade = checkFilters(specification.filters, sampleRate);
  return [() => new ParametricFit(cascade, sampleRate, phase)];
}

function refuseLength(fit: GainFit): never {
  const message =
    fit instanceof CurveFit
      ? `This curve needs more than ${MAX_TAPS} taps. Set smoothing, such as 1 / 6, or maxTapCount; or make its steepest slopes gentler, especially in the bass.`
      : `These filters need more than ${MAX_TAPS} taps. Use phase: 'minimum', which needs fewer taps than 'linear', or lower the Q of the narrowest filter. maxTapCount gives a looser fit, in which a narrow filter may be much shallower.`;
  throw new BinfoldError('limit-exceeded', message, { option: 'maxTapCount' });
}

function designRow(fit: GainFit, phase: Phase, tapCount?: number, most?: number): Float64Array {
  if (most !== undefined) {
    const length = tapCount ?? most;
    // Linear phase needs an odd length, so that one tap lies at the centre.
    return fit.shortest(length) ?? fit.closest(phase === 'linear' ? (length - 1) | 1 : length);
  }
  const taps = (tapCount && fit.attempt(tapCount, true)) || (fit.shortest(MAX_TAPS) ?? refuseLength(fit));
  if (tapCount && taps.length > tapCount)
    refuse(
      'tapCount',
      tapCount,
      `larger to follow this curve, such as ${taps.length}, or left out; maxTapCount allows a looser fit`,
    );
  return taps;
}

/**
 * Designs one equalizer for each of `curves`. All have the same length, so with linear phase their delays match.
 *
 * @param specification The sample rate, the curves, and optionally the phase and length.
 * @returns One array of taps for each curve.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option or a `tapCount` that is too short, or
 *   `limit-exceeded` if a curve needs more than 2¹⁹ taps.
 * @example
 * ```ts
 * const [left, right] = designEqualizer({ sampleRate: 48000, curves: [[[100, 6], [400, 0]], [[100, 3], [400, 0]]] });
 * ```
 */
export function designEqualizer(specification: MultichannelEqualizerSpecification): Float64Array[];
/**
 * Designs an FIR equalizer whose gain is within 0.1 dB of a chain of `BiquadFilterNode`s.
 *
 * @param specification The sample rate, the filters, and optionally the phase and length.
 * @returns The taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option or a `tapCount` that is too short, or
 *   `limit-exceeded` if the filters need more than 2¹⁹ taps.
 * @example
 * ```ts
 * const taps = designEqualizer({ sampleRate: 48000, filters: [{ type: 'peaking', frequency: 1000, gain: -4, Q: 2 }] });
 * ```
 */
export function designEqualizer(specification: ParametricEqualizerSpecification): Float64Array;
/**
 * Designs an FIR equalizer. Its gain is within 0.1 dB of the curve, or 0.25 dB near a sharp corner. A curve for audio
 * is followed from 20 Hz up.
 *
 * @param specification The sample rate, the curve, and optionally the phase and length.
 * @returns The taps.
 * @throws A `BinfoldError` with the code `invalid-option` for an invalid option or a `tapCount` that is too short, or
 *   `limit-exceeded` if the curve needs more than 2¹⁹ taps.
 * @example
 * ```ts
 * const taps = designEqualizer({ sampleRate: 48000, curve: [[100, 6], [400, 0], [12000, -3]], phase: 'minimum' });
 * ```
 */
export function designEqualizer(specification: EqualizerSpecification): Float64Array;
export function designEqualizer(specification: AnySpecification): Float64Array | Float64Array[] {
  const { tapCount, maxTapCount } = checkOptions(specification, '{ sampleRate: 48000, curve: [[100, 6], [400, 0]] }');
  const known = ['sampleRate', 'curve', 'curves', 'filters', 'phase', 'tapCount', 'maxTapCount', 'smoothing'];
  warnOfUnknown('designEqualizer', specification, known);
  const phase = checkPhase(specification.phase);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  if (tapCount !== undefined) checkCount('tapCount', tapCount, MAX_TAPS);
  if (maxTapCount !== undefined) checkCount('maxTapCount', maxTapCount, MAX_TAPS, tapCount);
  const rows = checkTarget(specification, sampleRate, phase).map((makeFit) =>
    designRow(makeFit(), phase, tapCount, maxTapCount),
  );
  const length = tapCount ?? Math.max(...rows.map((row) => row.length));
  const padded = rows.map((row) => {
    const taps = new Float64Array(length);
    taps.set(row, phase === 'linear' ? (length - row.length) >> 1 : 0);
    return taps;
  });
  return specification.curves ? padded : padded[0];
}
