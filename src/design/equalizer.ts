import { checkChoice, checkCount, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { BinfoldError } from '../shared/errors.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { type Curve, type CurvePoints, checkCurve, checkSmoothing } from './curve.js';
import { CurveFit } from './curve-fit.js';
import type { Phase } from './quality.js';

/** What an equalizer must do. */
export interface EqualizerSpecification {
  sampleRate: number;
  /** `[frequency, gainDb]` points in any order, joined by straight lines over log frequency. */
  curve: CurvePoints;
  /** `'linear'`, the default, delays by half its length. `'minimum'` adds no delay. */
  phase?: Phase;
  /** The exact length. By default, that which the curve needs. */
  tapCount?: number;
  /** If the curve needs more taps than this, it is followed as closely as they allow, and not refused. */
  maxTapCount?: number;
  /** The curve is first averaged over so many octaves. Default 0. */
  smoothing?: number;
}

/** An equalizer with a row for each curve. The rows have one length, and so one delay. */
export interface MultichannelEqualizerSpecification extends Omit<EqualizerSpecification, 'curve'> {
  curves: readonly CurvePoints[];
}

const MAX_TAPS = 2 ** 19;

function checkCurves({ curve, curves }: { curve?: unknown; curves?: unknown }): Curve[] {
  if (curves === undefined) return [checkCurve('curve', curve)];
  if (curve !== undefined) refuse('curve', curve, 'left out when curves is given');
  if (!Array.isArray(curves) || !Array.isArray(curves[0]) || typeof curves[0][0] === 'number')
    refuse('curves', curves, 'an array with a curve for each channel; a single one is the option curve');
  checkCount('curves.length', curves.length, LIMITS.channels);
  return Array.from(curves, (points, index) => checkCurve(`curves[${index}]`, points));
}

function refuseCurve(): never {
  throw new BinfoldError(
    'limit-exceeded',
    `This curve needs more than ${MAX_TAPS} taps. Set smoothing, such as 1 / 6, or maxTapCount; or make its steepest slopes gentler, above all in the bass.`,
  );
}

function designRow(curve: Curve, sampleRate: number, phase: Phase, tapCount?: number, most?: number): Float64Array {
  const fit = new CurveFit(curve, sampleRate, phase);
  if (most !== undefined) {
    const length = tapCount ?? most;
    // An odd length has a tap at its centre.
    return fit.shortest(length) ?? fit.closest(phase === 'linear' ? (length - 1) | 1 : length);
  }
  // A length that was asked for is not refused for what a corner is allowed at any point.
  const taps = (tapCount && fit.attempt(tapCount, curve.frequencies)) || (fit.shortest(MAX_TAPS) ?? refuseCurve());
  if (tapCount && taps.length > tapCount)
    refuse('tapCount', tapCount, `${taps.length} to follow this curve, or left out; maxTapCount allows a looser fit`);
  return taps;
}

/** One row for each curve, all of one length. */
export function designEqualizer(specification: MultichannelEqualizerSpecification): Float64Array[];
/**
 * Taps that follow a curve within 0.1 dB from 20 Hz up, and within 0.25 dB at its corners.
 * @example designEqualizer({ sampleRate: 48000, curve: [[100, 6], [400, 0], [4000, 0], [12000, -3]], phase: 'minimum' })
 */
export function designEqualizer(specification: EqualizerSpecification): Float64Array;
export function designEqualizer(
  specification: Partial<EqualizerSpecification & MultichannelEqualizerSpecification>,
): Float64Array | Float64Array[] {
  const { tapCount, maxTapCount } = checkOptions(specification, '{ sampleRate: 48000, curve: [[100, 6], [400, 0]] }');
  const known = ['sampleRate', 'curve', 'curves', 'phase', 'tapCount', 'maxTapCount', 'smoothing'];
  warnOfUnknown('designEqualizer', specification, known);
  const phase = checkChoice('phase', specification.phase ?? 'linear', ['linear', 'minimum']);
  const curves = checkCurves(specification);
  const sampleRate = checkRate('sampleRate', specification.sampleRate);
  const smoothing = checkSmoothing(specification.smoothing ?? 0);
  if (tapCount !== undefined) checkCount('tapCount', tapCount, MAX_TAPS);
  if (maxTapCount !== undefined) checkCount('maxTapCount', maxTapCount, MAX_TAPS, tapCount);
  const rows = curves.map((curve) => designRow(curve.smoothed(smoothing), sampleRate, phase, tapCount, maxTapCount));
  const length = tapCount ?? Math.max(...rows.map((row) => row.length));
  const padded = rows.map((row) => {
    const taps = new Float64Array(length);
    taps.set(row, phase === 'linear' ? (length - row.length) >> 1 : 0);
    return taps;
  });
  return specification.curves ? padded : padded[0];
}
