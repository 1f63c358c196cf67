import { Curve, type CurvePoints, checkCurve, checkSmoothing, logGrid } from '../design/curve.js';
import { designEqualizer } from '../design/equalizer.js';
import { largest } from '../design/magnitude.js';
import { refuseTaps } from '../design/taps.js';
import { checkTaps, type Taps } from '../prepare/taps.js';
import { nextPowerOfTwo } from '../shared/arithmetic.js';
import { checkNumber, checkOptions, checkRate } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { responseCurve } from './frequency-response.js';
import { median } from './levels.js';
import { checkBand } from './sweep.js';

/** What a correction must do. */
export interface CorrectionSpecification {
  /** What was measured, as an impulse response or as a curve. Several rows, such as of several seats, are averaged. */
  response: Taps | CurvePoints;
  /** The correction's rate in Hz, and that of a response which states none. By default, the response's own. */
  sampleRate?: number;
  /** The shape to reach, at any level. By default it is flat. */
  target?: CurvePoints;
  /** The microphone's own response, which is taken out of what was measured. */
  calibration?: CurvePoints;
  /** Where to correct, in Hz. Within a third of an octave beyond, the gain returns to 0 dB. By default 20 Hz to 20 kHz. */
  band?: readonly [low: number, high: number] | readonly number[];
  /** The most gain at any frequency, in dB. Default 6. */
  maxBoost?: number;
  /** Detail finer than so many octaves is left alone. Default 1 / 6. */
  smoothing?: number;
  /** By default, the power of two that lasts a third of a second or more. */
  maxTapCount?: number;
}

const OPTIONS = ['response', 'sampleRate', 'target', 'calibration', 'band', 'maxBoost', 'smoothing', 'maxTapCount'];
/** In dB. A measured curve may be in sound pressure, or at any other level. */
const ANY_LEVEL = [-400, 400];
const DEEPEST_CUT = -60;
/** In octaves. */
const BAND_FADE = 1 / 3;

/** Rows of two taps would be no measurement. */
function isCurve(response: unknown): response is CurvePoints {
  return Array.isArray(response) && Array.isArray(response[0]) && response[0].length === 2;
}

function checkResponse(
  { response, sampleRate }: CorrectionSpecification,
  smoothing: number,
): { measured: Curve; ownRate?: number } {
  if (isCurve(response)) return { measured: checkCurve('response', response, ANY_LEVEL).smoothed(smoothing) };
  const { rows, sampleRate: ownRate = checkRate('sampleRate', sampleRate) } = checkTaps(response, 'response');
  if (rows.every((row) => largest(row) === 0))
    refuseTaps('response is silent, so there is nothing to correct. Measure again.');
  return { measured: new Curve(responseCurve(rows, ownRate, smoothing)), ownRate };
}

/**
 * Designs a minimum-phase filter that brings a measured response to a target curve.
 *
 * @param specification - The measured response, the target and the limits of the correction.
 * @returns The taps of the filter.
 * @throws {BinfoldError} `invalid-taps` if the response is silent or not valid, and `invalid-option` for any other option
 * that is not valid.
 * @example
 * ```ts
 * const response = await measureResponse(context, { input: microphone });
 * const taps = designCorrection({ response, band: [40, 500] });
 * const correction = await createFilterNode(context, { taps, normalize: 'peak' });
 * ```
 */
export function designCorrection(specification: CorrectionSpecification): Float64Array {
  checkOptions(specification, '{ response, sampleRate: 48000 }');
  warnOfUnknown('designCorrection', specification, OPTIONS);
  const smoothing = checkSmoothing(specification.smoothing ?? 1 / 6);
  const maxBoost = checkNumber('maxBoost', specification.maxBoost ?? 6, 0, 40, 'dB');
  const { measured, ownRate } = checkResponse(specification, smoothing);
  const sampleRate = checkRate('sampleRate', specification.sampleRate ?? ownRate);
  const [target, calibration] = (['target', 'calibration'] as const).map((name) =>
    checkCurve(name, specification[name] ?? [[1000, 0]], ANY_LEVEL),
  );
  const band = checkBand(specification.band, sampleRate);
  // Nothing is known of what lies beyond the response's own frequencies.
  const known = measured.frequencies;
  const high = Math.min(
    band[1],
    specification.band ? Infinity : 20000,
    Math.max(known[known.length - 1], 1.01 * band[0]),
  );
  const low = Math.max(band[0], Math.min(known[0], high / 1.01));
  const wanted = (frequency: number): number =>
    target.at(frequency) + calibration.at(frequency) - measured.at(frequency);
  const level = median(logGrid(low, high).map(wanted));
  const curve = logGrid(low / 2 ** BAND_FADE, high * 2 ** BAND_FADE).map((frequency) => {
    const inside = Math.max(low, Math.min(high, frequency));
    const share = Math.cos(((Math.PI / 2) * Math.log2(frequency / inside)) / BAND_FADE) ** 2;
    return [frequency, share * Math.max(DEEPEST_CUT, Math.min(maxBoost, wanted(inside) - level))];
  });
  const { maxTapCount = Math.min(2 ** 19, nextPowerOfTwo(sampleRate / 3)) } = specification;
  // The limit and the edges of each mean leave corners, which would take taps to no purpose.
  return designEqualizer({ sampleRate, curve, phase: 'minimum', smoothing: smoothing / 3, maxTapCount });
}
