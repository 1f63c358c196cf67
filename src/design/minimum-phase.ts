import type { RealFft } from '../kernels/portable/real-fft.js';
import { fastRealFft } from '../kernels/simd/real-fft.js';
import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { largest, magnitudeResponse } from './magnitude.js';
import { copyRow, type TapRow } from './taps.js';

/**
 * Computes the first `length` taps of a minimum-phase filter from its gain, by the real cepstrum method. `logGain`
 * returns the natural logarithm of the gain at each FFT bin from 0 to `size / 2`. The generator yields between FFTs, so
 * that the caller can spread the work over several tasks.
 */
export function* fromLogGain(
  logGain: (bin: number) => number,
  size: number,
  length: number,
  fft: RealFft,
): Steps<Float64Array> {
  const half = size / 2;
  const real = new Float64Array(size);
  fillEven(real, logGain);
  // The log magnitude is an even function, so a forward FFT gives its cepstrum, scaled by `size`.
  const cepstrum = causalPart(fft(real, size), size, half + 1);
  cepstrum[half] /= 2;
  yield;
  const logSpectrum = fft(cepstrum, size);
  // A causal response is fully determined by the real part of its spectrum, so only that part is computed. It is an
  // even function of frequency, so a forward FFT can serve as the inverse FFT.
  fillEven(real, (bin) => Math.exp(logSpectrum[2 * bin]) * Math.cos(logSpectrum[2 * bin + 1]));
  yield;
  return causalPart(fft(real, size), size, length);
}

/** Fills `values` with an even function of the bin. `at` is called for the bins up to half the length. */
function fillEven(values: Float64Array, at: (bin: number) => number): void {
  const size = values.length;
  for (let bin = 0; 2 * bin <= size; bin++) values[bin] = values[(size - bin) & (size - 1)] = at(bin);
}

/**
 * Turns an even signal into the causal signal that has the same even part: the value at time 0 is kept, and later
 * values are doubled. `transformed` holds the even signal as complex values, scaled by `size`. Returns the first
 * `length` values, with that scale removed.
 */
function causalPart(transformed: Float64Array, size: number, length: number): Float64Array {
  const values = new Float64Array(length);
  for (let time = 0; time < length; time++) values[time] = (2 * transformed[2 * time]) / size;
  values[0] /= 2;
  return values;
}

/**
 * Converts `taps` to minimum phase with FFTs of `size` points. A constant is first added to the power spectrum, which
 * moves the filter's zeros off the unit circle. `floor` is the amplitude of that constant, relative to the peak gain. A
 * higher floor makes the cepstrum decay faster, and so allows a smaller `size`.
 */
export function* factorMinimumPhase(
  taps: Float64Array,
  floor: number,
  size: number,
  fft: RealFft,
): Steps<Float64Array> {
  const gains = magnitudeResponse(taps, size, fft);
  yield;
  const lift = floor * largest(gains);
  return lift === 0
    ? taps
    : yield* fromLogGain((bin) => Math.log(gains[bin] ** 2 + lift ** 2) / 2, size, taps.length, fft);
}

/** The most taps for {@link toMinimumPhase}. The FFTs for a longer filter would take gigabytes. */
export const LONGEST_MINIMUM_PHASE = 2 ** 17;

/**
 * Converts a designed filter to minimum phase, and keeps its stopband's `attenuation`, which is in dB. The constant
 * that {@link factorMinimumPhase} adds to the spectrum lies 20 dB below the stopband's ripple, so it raises that ripple
 * by only 0.04 dB.
 */
export function toMinimumPhase(taps: Float64Array, attenuation: number, fft: RealFft): Float64Array {
  const floor = fromDecibels(-Math.max(attenuation, 60) - 20);
  return runSteps(factorMinimumPhase(taps, floor, nextPowerOfTwo(Math.max(2 ** 15, 32 * taps.length)), fft));
}

/**
 * Converts a filter to minimum phase, which gives the least delay that its magnitude response allows.
 *
 * @param taps The filter to convert.
 * @returns New taps with the same length and magnitude response.
 * @throws A `BinfoldError` with the code `invalid-taps` if `taps` is empty or holds anything but finite numbers, or
 *   `limit-exceeded` if it has more than 2²² taps.
 * @example
 * ```ts
 * const taps = minimumPhase([0.25, 1, 0.5]);
 * ```
 */
export function minimumPhase(taps: TapRow): Float64Array {
  const row = copyRow('taps', taps);
  const size = nextPowerOfTwo(Math.max(2 ** 17, 4 * row.length, Math.min(2 ** 21, 512 * row.length)));
  return runSteps(factorMinimumPhase(row, 1e-8, size, fastRealFft));
}
