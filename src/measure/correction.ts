import { Curve, type CurvePoints, checkCurve, checkSmoothing, type FrequencyCurve, logGrid } from '../design/curve.js';
import { designEqualizer } from '../design/equalizer.js';
import { largest, magnitudeResponse } from '../design/magnitude.js';
import { refuseTaps } from '../design/taps.js';
import { fastRealFft } from '../kernels/simd/real-fft.js';
import { checkTaps, type Taps } from '../prepare/taps.js';
import { fromDecibels, nextPowerOfTwo, toDecibels } from '../shared/arithmetic.js';
import { checkCount, checkNumber, checkOptions, checkRate, LIMITS, refuse } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import { responseCurve } from './frequency-response.js';
import { median } from './levels.js';
import { checkBand } from './sweep.js';
import { findUsableRange, type Range } from './usable-range.js';

/** Options of {@link designCorrection}. */
export interface CorrectionSpecification {
  /**
   * The measured response, as taps or as a curve. Several rows, such as those of several seats, are averaged. A
   * `Measurement` is corrected only within its own `band`.
   */
  response: Taps | CurvePoints;
  /** The sample rate of the filter, and of a response that states none, in Hz. By default, the response's own rate. */
  sampleRate?: number;
  /** The curve to reach. Only its shape matters. By default it is flat. */
  target?: CurvePoints;
  /** The microphone's own response, which is removed from the measured one. */
  calibration?: CurvePoints;
  /** The frequencies to correct, in Hz, as far as the loudspeaker can play them. By default, 20 Hz to 20 kHz. */
  band?: readonly [low: number, high: number] | readonly number[];
  /** The largest gain at any frequency, from 0 to 40 dB. Default 6. */
  maxBoost?: number;
  /** The deepest cut at any frequency, from 0 to 60 dB. Default 60. */
  maxCut?: number;
  /** Detail that is narrower than this many octaves is not corrected. Default 1 / 6. */
  smoothing?: number;
  /** The most taps to use. By default, the smallest power of two that lasts at least a third of a second. */
  maxTapCount?: number;
}

/** Options of {@link designCorrection} for several loudspeakers, which it brings to one level. */
export interface MultichannelCorrectionSpecification extends Omit<CorrectionSpecification, 'response'> {
  /** The measured response of each loudspeaker, in any form that `response` takes. */
  responses: readonly (Taps | CurvePoints)[];
}

type AnySpecification = Partial<CorrectionSpecification & MultichannelCorrectionSpecification>;

interface Measured {
  readonly curve: Curve;
  /** The frequencies that the response has values for, or that a `Measurement` trusts. */
  readonly known: Range;
  /** Whether `known` is the band of a `Measurement`, outside which there is noise. */
  readonly isCutOff: boolean;
  readonly sampleRate?: number;
}

/** The correction that one loudspeaker needs, before any limits are applied. */
interface Need {
  /** The gain that would turn the response into the target, in dB. */
  readonly gainAt: (frequency: number) => number;
  /** The median of `gainAt` over the frequencies that set the level. Subtracting it leaves the overall volume unchanged. */
  readonly level: number;
  /** The frequencies at which the loudspeaker has not rolled off, and the measurement can be trusted. */
  readonly usable: Range;
  /** The frequencies at which the measurement can be trusted. */
  readonly trusted: Range;
  /** The frequencies to correct. The correction fades out beyond them. */
  readonly band: Range;
}

const OPTIONS = [
  'response',
  'responses',
  'sampleRate',
  'target',
  'calibration',
  'band',
  'maxBoost',
  'maxCut',
  'smoothing',
  'maxTapCount',
];
/** The gains that a curve may have, in dB. A measured curve may be in sound pressure, or at any other level. */
const ANY_LEVEL = [-400, 400];
const DEEPEST_CUT = 60;
const HIGHEST_AUDIBLE = 20000;
/** The correction fades to 0 dB over this many octaves. It does so outside `band`, and at a roll-off. */
const FADE = 1 / 3;
/** The frequencies outside `band` set the level only if they span this many grid points, which is half an octave. */
const LEAST_LEVEL_POINTS = 24;
/** Loudspeakers whose levels differ by more than this many dB get a warning. */
const LARGE_IMBALANCE = 10;
/** The taps may exceed a limit by this many dB. */
const LIMIT_TOLERANCE = 0.1;
/** Taps that exceed a limit are designed again with a tighter one, up to this many times. */
const REDESIGNS = 2;

/** An array of pairs is treated as a curve, since no real response has only two taps. */
function isCurve(response: unknown): response is CurvePoints {
  return Array.isArray(response) && Array.isArray(response[0]) && response[0].length === 2;
}

function rangeOf({ frequencies }: Curve): Range {
  return [frequencies[0], frequencies[frequencies.length - 1]];
}

function checkResponse(name: string, response: unknown, statedRate: unknown, smoothing: number): Measured {
  if (isCurve(response)) {
    const curve = checkCurve(name, response, ANY_LEVEL);
    return { curve: curve.smoothed(smoothing), known: rangeOf(curve), isCutOff: false };
  }
  const { rows, sampleRate = checkRate('sampleRate', statedRate) } = checkTaps(response, name);
  if (rows.every((row) => largest(row) === 0))
    refuseTaps(`${name} is silent, so there is nothing to correct. Measure again.`);
  const curve = new Curve(responseCurve(rows, sampleRate, smoothing));
  const { band } = response as { band?: unknown };
  const isCutOff = band !== undefined;
  return {
    curve,
    known: isCutOff ? checkBand(band, sampleRate, `${name}.band`) : rangeOf(curve),
    isCutOff,
    sampleRate,
  };
}

function checkResponses({ response, responses, sampleRate }: AnySpecification, smoothing: number): Measured[] {
  if (Array.isArray(response) && Object(response[0]).channels)
    refuse('response', response, 'one response. For a list of measurements, use the option responses');
  if (responses === undefined) return [checkResponse('response', response, sampleRate, smoothing)];
  if (response !== undefined) refuse('response', response, 'left out when responses is given');
  if (!Array.isArray(responses) || typeof responses[0] !== 'object' || isCurve(responses as unknown))
    refuse(
      'responses',
      responses,
      'an array with a response for each loudspeaker. For one loudspeaker, use the option response',
    );
  checkCount('responses.length', responses.length, LIMITS.channels);
  return Array.from(responses, (each, index) => checkResponse(`responses[${index}]`, each, sampleRate, smoothing));
}

/** Returns the frequencies that all ranges share. If there are none, the result's ends are in the wrong order. */
function overlap(...ranges: Range[]): Range {
  return [Math.max(...ranges.map(([low]) => low)), Math.min(...ranges.map(([, high]) => high))];
}

/** Returns a grid over a range. An empty range gives one frequency. */
function gridOf([low, high]: Range): number[] {
  return low < high ? logGrid(low, high) : [low];
}

/**
 * Finds the correction that one loudspeaker needs. `audible` is the default `band`, extended to cover the given one.
 */
function findNeed(measured: Measured, target: Curve, calibration: Curve, band: Range, audible: Range): Need {
  const { curve, isCutOff } = measured;
  const actualAt = (frequency: number): number => curve.at(frequency) - calibration.at(frequency);
  const gainAt = (frequency: number): number => target.at(frequency) - actualAt(frequency);
  const [low, high] = overlap(measured.known, [audible[0] / 2, Infinity]);
  const known: Range = [low, Math.max(high, 1.01 * low)];
  // A frequency is usable if the response has not rolled off there, either absolutely or relative to the target.
  const [own, relative] = [actualAt, (frequency: number) => -gainAt(frequency)].map((levelAt) =>
    findUsableRange(levelAt, known, isCutOff),
  );
  const usable: Range = [Math.min(own[0], relative[0]), Math.max(own[1], relative[1])];
  const grid = gridOf(overlap(usable, known, audible));
  const leftAlone = grid.filter((frequency) => frequency < band[0] || frequency > band[1]);
  const level = median((leftAlone.length < LEAST_LEVEL_POINTS ? grid : leftAlone).map(gainAt));
  return { gainAt, level, usable, trusted: isCutOff ? known : [0, Infinity], band: overlap(band, known) };
}

/** Warns if nothing can be corrected, or if the loudspeakers differ so much that one was probably off. */
function warnOfSurprises(needs: readonly Need[], commonLevel: number): void {
  if (needs.map(({ band, usable }) => overlap(band, usable)).some(([low, high]) => low >= high))
    console.warn(
      'binfold: band lies outside the range that the loudspeaker plays or that was measured, so nothing is corrected. band is in Hz.',
    );
  const imbalance = commonLevel - Math.min(...needs.map(({ level }) => level));
  if (imbalance > LARGE_IMBALANCE)
    console.warn(
      `binfold: the responses differ in level by ${Math.round(imbalance)} dB, so the louder ones are turned down that far. Check that every loudspeaker was on.`,
    );
}

/** Returns 1 inside a range, and fades to 0 beyond its ends. */
function weightIn([low, high]: Range, frequency: number): number {
  const octaves = Math.max(0, Math.log2(low / frequency), Math.log2(frequency / high));
  return octaves < FADE ? Math.cos((Math.PI * octaves) / (2 * FADE)) ** 2 : 0;
}

/** Returns the curve of a correction that moves its loudspeaker to `commonLevel`, within the given gains. */
function correctionCurve(need: Need, commonLevel: number, [least, most]: Range, grid: number[]): FrequencyCurve {
  const { gainAt, level, usable, trusted, band } = need;
  const inside = ([low, high]: Range): Range => [low * 2 ** FADE, high / 2 ** FADE];
  const trim = level - commonLevel;
  return grid.map((frequency) => {
    const correction = band[0] < band[1] ? weightIn(band, frequency) : 0;
    const [base, full] = [trim, gainAt(frequency) - commonLevel].map((gain) => Math.max(least, Math.min(most, gain)));
    // A boost fades out before a roll-off begins. A cut does no harm there, so it fades out beyond that point.
    const weight = weightIn(full > base ? inside(usable) : overlap(usable, inside(trusted)), frequency);
    return [frequency, base + weight * correction * (full - base)];
  });
}

/**
 * Returns taps whose gain stays within `limits`, in dB. The gain of a short filter ripples around its curve. If the
 * ripple exceeds a limit, `design` is called again with a tighter one.
 */
function designWithin(limits: Range, design: (limits: Range) => Float64Array): Float64Array {
  let [least, most] = limits;
  for (let attempt = 0; ; attempt++) {
    const taps = design([least, most]);
    const gains = magnitudeResponse(taps, nextPowerOfTwo(Math.max(4096, 8 * taps.length)), fastRealFft);
    const below = limits[0] - toDecibels(gains.reduce((lowest, gain) => Math.min(lowest, gain)));
    const above = toDecibels(largest(gains)) - limits[1];
    if (Math.max(below, above) <= LIMIT_TOLERANCE) return taps;
    // If the gain still exceeds the upper limit, the whole filter is turned down by the excess.
    if (attempt === REDESIGNS) return taps.map((tap) => tap / fromDecibels(Math.max(0, above - LIMIT_TOLERANCE)));
    if (below > LIMIT_TOLERANCE) least = Math.min(0, least + below);
    if (above > LIMIT_TOLERANCE) most = Math.max(0, most - above);
  }
}

/**
 * Designs a minimum-phase correction for each of several loudspeakers. The louder ones are turned down to the level of
 * the quietest.
 *
 * @param specification - The measured responses, the target and the limits of the corrections.
 * @returns The taps of each filter. All have the same length, and can be passed together as `taps`.
 * @throws {BinfoldError} `invalid-taps` if a response is silent or not valid, and `invalid-option` for any other option
 * that is not valid.
 * @example
 * ```ts
 * const taps = designCorrection({ responses: [audioBuffer.getChannelData(0), audioBuffer.getChannelData(1)], sampleRate: 48000 });
 * const correction = await createFilterNode(context, { taps, normalize: 'peak' });
 * ```
 */
export function designCorrection(specification: MultichannelCorrectionSpecification): Float64Array[];
/**
 * Designs a minimum-phase filter that brings a measured response to a target curve. The filter is flat at 0 dB where the
 * loudspeaker has rolled off, and where a measurement cannot be trusted.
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
export function designCorrection(specification: CorrectionSpecification): Float64Array;
export function designCorrection(specification: AnySpecification): Float64Array | Float64Array[] {
  checkOptions(specification, '{ response, sampleRate: 48000 }');
  warnOfUnknown('designCorrection', specification, OPTIONS);
  const smoothing = checkSmoothing(specification.smoothing ?? 1 / 6);
  const maxBoost = checkNumber('maxBoost', specification.maxBoost ?? 6, 0, 40, 'dB');
  const maxCut = checkNumber('maxCut', specification.maxCut ?? DEEPEST_CUT, 0, DEEPEST_CUT, 'dB, as a positive number');
  const responses = checkResponses(specification, smoothing);
  const sampleRate = checkRate('sampleRate', specification.sampleRate ?? responses[0].sampleRate);
  const [target, calibration] = (['target', 'calibration'] as const).map((name) =>
    checkCurve(name, specification[name] ?? [[1000, 0]], ANY_LEVEL),
  );
  const defaultBand = overlap(checkBand(undefined, sampleRate), [0, HIGHEST_AUDIBLE]);
  const band = specification.band === undefined ? defaultBand : checkBand(specification.band, sampleRate);
  const audible: Range = [Math.min(band[0], defaultBand[0]), Math.max(band[1], defaultBand[1])];
  const { maxTapCount = Math.min(2 ** 19, nextPowerOfTwo(sampleRate / 3)) } = specification;

  const needs = responses.map((measured) => findNeed(measured, target, calibration, band, audible));
  // The quietest loudspeaker needs the most gain.
  const commonLevel = Math.max(...needs.map(({ level }) => level));
  warnOfSurprises(needs, commonLevel);
  const grid = logGrid(audible[0] / 2 ** FADE, audible[1] * 2 ** FADE);
  const rows = needs.map((need) =>
    designWithin([-maxCut, maxBoost], (limits) => {
      const curve = correctionCurve(need, commonLevel, limits, grid);
      // The limits leave corners in the curve. A little smoothing rounds them, which saves taps.
      return designEqualizer({ sampleRate, curve, phase: 'minimum', smoothing: smoothing / 3, maxTapCount });
    }),
  );
  if (specification.responses === undefined) return rows[0];
  const length = Math.max(...rows.map((row) => row.length));
  return rows.map((row) => {
    const taps = new Float64Array(length);
    taps.set(row);
    return taps;
  });
}
