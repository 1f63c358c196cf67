/** After Charles Knapp and Clifford Carter, "The Generalized Correlation Method for Estimation of Time Delay". */

import { windowedSinc } from '../design/kaiser.js';
import type { AudioInput } from '../pcm/audio.js';
import { checkChoice, checkNumber, checkOptions } from '../shared/checks.js';
import { warnOfUnknown } from '../shared/unknown-options.js';
import {
  type CorrelationOptions,
  type CrossJob,
  checkMono,
  checkPair,
  crossCorrelate,
  joinLags,
} from './cross-spectrum.js';
import { checkAudible, peakFrame } from './levels.js';

/** Options of {@link findDelay}. */
export interface DelayOptions extends CorrelationOptions {
  /** The largest delay to look for, either way. By default, any at which the signals overlap. */
  maxFrames?: number;
  /** `'phat'`, the default, gives all frequencies one weight, which suits rooms. `'none'` is plain correlation. */
  weighting?: 'phat' | 'none';
}

/** What {@link findDelay} found. */
export interface Delay {
  /** By how much the recording lags the reference. It is fractional, and negative if the recording leads. */
  frames: number;
  /** From 0 to 1. Under 0.5, nothing was found. */
  confidence: number;
}

const WEIGHTINGS: Record<string, Pick<CrossJob, 'signalWeighting' | 'referenceWeighting'>> = {
  none: { referenceWeighting: { exponent: 0 } },
  // The floors leave out the bins that hold nothing but noise or rounding.
  phat: { signalWeighting: { exponent: 0.5, meanShare: 1e-4 }, referenceWeighting: { exponent: 0.5, meanShare: 1e-3 } },
};

/** In lags to either side: of the interpolation, of a peak's own lobes, and the least that it is compared with. */
const [SINC_REACH, LOBE_REACH, LEAST_REACH] = [256, 16, 256];

/** Where the band-limited curve through the values is largest, within a lag of `peak`. */
function interpolatePeak(values: Float32Array, peak: number): number {
  const sinc = windowedSinc(0.5, SINC_REACH, 6);
  const [first, last] = [Math.max(0, peak - SINC_REACH), Math.min(values.length - 1, peak + SINC_REACH)];
  const heightAt = (place: number): number => {
    let sum = 0;
    for (let lag = first; lag <= last; lag++) sum += values[lag] * sinc(place - lag);
    return Math.sign(values[peak]) * sum;
  };
  let place = peak;
  for (let step = 0.5; step > 2e-4; step /= 2)
    place += heightAt(place + step / 8) > heightAt(place - step / 8) ? step : -step;
  return place;
}

/** Sets a peak against the level of the lags around it, and that against what chance gives among so many. */
function confidenceOf(values: Float32Array, peak: number, shorter: number): number {
  const reach = Math.max(LEAST_REACH, shorter >> 2);
  let [energy, count] = [0, 0];
  for (let lag = Math.max(0, peak - reach); lag < Math.min(values.length, peak + reach); lag++) {
    const isLobe = Math.abs(lag - peak) <= LOBE_REACH;
    // This is the skirt of a peak that lies beyond the lags that were searched.
    if (isLobe && Math.abs(values[lag]) > Math.abs(values[peak])) return 0;
    if (isLobe && values.length > LEAST_REACH) continue;
    energy += values[lag] ** 2;
    // Towards the ends, the signals overlap less, and chance gives less.
    count += Math.min(1, (lag + 1) / shorter, (values.length - lag) / shorter);
  }
  const chance = ((Math.sqrt(2 * Math.log(values.length)) + 3) ** 2 * energy) / count;
  return values[peak] ** 2 / (values[peak] ** 2 + chance) || 0;
}

/**
 * Finds `reference` in `recording`, at either polarity, to a fraction of a frame.
 * @example const { frames, confidence } = findDelay(recording, sweep)
 */
export function findDelay(recording: AudioInput, reference: AudioInput, options: DelayOptions = {}): Delay {
  const { backend, maxFrames = Infinity } = checkOptions(options, '{ maxFrames: 48000 }');
  warnOfUnknown('findDelay', options, ['maxFrames', 'weighting', 'backend']);
  const weighting = checkChoice('weighting', options.weighting ?? 'phat', ['phat', 'none']);
  const most = Math.ceil(checkNumber('maxFrames', maxFrames, 0, Infinity, 'frames'));
  const [heard, played] = [checkMono('recording', recording), checkMono('reference', reference)];
  checkPair(recording, reference, heard.length + played.length);
  checkAudible('reference', [played]);
  checkAudible('recording', [heard]);
  const [values] = crossCorrelate(
    [heard],
    played,
    { backend, precision: 'single', ...WEIGHTINGS[weighting] },
    joinLags,
  );
  const zero = played.length - 1;
  const peak = peakFrame(values, Math.max(0, zero - most), Math.min(values.length, zero + most + 1));
  return {
    frames:
      Math.max(-maxFrames, Math.min(maxFrames, Math.round(1000 * (interpolatePeak(values, peak) - zero)) / 1000)) + 0,
    confidence: confidenceOf(values, peak, Math.min(heard.length, played.length)),
  };
}
