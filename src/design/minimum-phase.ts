import { powerOfTwoFft } from '../kernels/portable/double-fft.js';
import { fromDecibels, nextPowerOfTwo, sampled } from '../shared/arithmetic.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { largest, magnitudeResponse } from './magnitude.js';
import { copyRow, type TapRow } from './taps.js';

/**
 * Computes the first `length` taps of a minimum-phase filter from its gain, by the real cepstrum method. `logGain`
 * returns the natural logarithm of the gain at each FFT bin from 0 to `size / 2`. The generator yields between FFTs, so
 * that the caller can spread the work over several tasks.
 */
export function* fromLogGain(logGain: (bin: number) => number, size: number, length: number): Steps<Float64Array> {
  const fft = powerOfTwoFft(size);
  const real = new Float64Array(size);
  const complex = new Float64Array(2 * size);
  for (let bin = 0; bin <= size / 2; bin++) real[bin] = real[(size - bin) % size] = logGain(bin);
  // The log magnitude is an even function, so a forward FFT gives its cepstrum, scaled by `size`.
  fft.realTransform(complex, real);
  yield;
  real.fill(0);
  for (let time = 0; time <= size / 2; time++)
    real[time] = (complex[2 * time] * (time % (size / 2) === 0 ? 1 : 2)) / size;
  fft.realTransform(complex, real);
  yield;
  // A causal response is twice the inverse FFT of its spectrum's real part. That real part is also even.
  for (let bin = 0; bin <= size / 2; bin++)
    real[bin] = real[(size - bin) % size] = Math.exp(complex[2 * bin]) * Math.cos(complex[2 * bin + 1]);
  fft.realTransform(complex, real);
  return sampled(length, (time) => (complex[2 * time] * (time === 0 ? 1 : 2)) / size);
}

/**
 * Converts `taps` to minimum phase with FFTs of `size` points. A constant is first added to the power spectrum, which
 * moves the filter's zeros off the unit circle. `floor` is the amplitude of that constant, relative to the peak gain. A
 * higher floor makes the cepstrum decay faster, and so allows a smaller `size`.
 */
export function* factorMinimumPhase(taps: Float64Array, floor: number, size: number): Steps<Float64Array> {
  const gains = magnitudeResponse(taps, size);
  yield;
  const lift = floor * largest(gains);
  return lift === 0 ? taps : yield* fromLogGain((bin) => Math.log(gains[bin] ** 2 + lift ** 2) / 2, size, taps.length);
}

/** The most taps for {@link toMinimumPhase}. The FFTs for a longer filter would take gigabytes. */
export const LONGEST_MINIMUM_PHASE = 2 ** 17;

/**
 * Converts a designed filter to minimum phase, and keeps its stopband's `attenuation`, which is in dB. The floor lies
 * 20 dB below the stopband's ripple, so it raises that ripple by only 0.04 dB.
 */
export function toMinimumPhase(taps: Float64Array, attenuation: number): Float64Array {
  const floor = fromDecibels(-Math.max(attenuation, 60) - 20);
  return runSteps(factorMinimumPhase(taps, floor, nextPowerOfTwo(Math.max(2 ** 15, 32 * taps.length))));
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
  return runSteps(factorMinimumPhase(row, 1e-8, size));
}
