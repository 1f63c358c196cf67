/**
 * Delay estimation by generalized cross-correlation. The method is from Charles Knapp and Clifford Carter,
 * "The Generalized Correlation Method for Estimation of Time Delay".
 */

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
  /** The largest delay to search for, positive or negative, in frames. By default, every delay at which the signals overlap. */
  maxFrames?: number;
  /**
   * `'phat'` (the phase transform) gives all frequencies the same weight, which works well in reverberant rooms.
   * `'none'` is plain correlation. Default `'phat'`.
   */
  weighting?: 'phat' | 'none';
}

/** The result of {@link findDelay}. */
export interface Delay {
  /** The delay of the recording relative to the reference, in frames. It can be fractional or negative. */
  frames: number;
  /** From 0 to 1. A value below 0.5 means that the reference was not found. */
  confidence: number;
}

const WEIGHTINGS: Record<string, Pick<CrossJob, 'signalWeighting' | 'referenceWeighting'>> = {
  none: { referenceWeighting: { exponent: 0 } },
  // The floors suppress bins that hold only noise or rounding error.
  phat: {
    signalWeighting: { exponent: 0.5, meanFraction: 1e-4 },
    referenceWeighting: { exponent: 0.5, meanFraction: 1e-3 },
  },
};

/** The interpolation uses this many lags on each side of the peak. */
const SINC_REACH = 256;
/** Lags within this distance of the peak count as part of the peak. */
const LOBE_REACH = 16;
/** The peak is compared with at least this many lags on each side. */
const LEAST_REACH = 256;

/** Returns the fractional index, within one lag of `peak`, at which the sinc-interpolated values have their extreme. */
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

/**
 * Compares the peak with the largest value that unrelated signals would give by chance, and returns a number from 0 to 1.
 * The chance level is estimated from the lags around the peak. `shorter` is the length of the shorter signal.
 */
function confidenceOf(values: Float32Array, peak: number, shorter: number): number {
  const reach = Math.max(LEAST_REACH, shorter >> 2);
  let [energy, count] = [0, 0];
  for (let lag = Math.max(0, peak - reach); lag < Math.min(values.length, peak + reach); lag++) {
    const isLobe = Math.abs(lag - peak) <= LOBE_REACH;
    // A larger value nearby means that the true peak lies outside the range of lags that was searched.
    if (isLobe && Math.abs(values[lag]) > Math.abs(values[peak])) return 0;
    if (isLobe && values.length > LEAST_REACH) continue;
    energy += values[lag] ** 2;
    // Near the ends the signals overlap less, so the values there are smaller. Such lags count only in part.
    count += Math.min(1, (lag + 1) / shorter, (values.length - lag) / shorter);
  }
  const chance = ((Math.sqrt(2 * Math.log(values.length)) + 3) ** 2 * energy) / count;
  return values[peak] ** 2 / (values[peak] ** 2 + chance) || 0;
}

/**
 * Finds the position of `reference` in `recording`, to a fraction of a frame. The polarity may be inverted.
 *
 * @param recording - The one channel to search.
 * @param reference - The one channel to search for, at the same sample rate.
 * @param options - The search range, the weighting and the FFT backend.
 * @returns The delay in frames, and the confidence that the reference is really there.
 * @throws {BinfoldError} `invalid-audio` if a signal is silent or has several channels, and `limit-exceeded` if the
 * signals have more than 2²⁵ frames together.
 * @example
 * ```ts
 * const { frames, confidence } = findDelay(audioBuffer.getChannelData(1), audioBuffer.getChannelData(0));
 * if (confidence > 0.5) console.log(`The right channel is ${frames} frames late.`);
 * ```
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
