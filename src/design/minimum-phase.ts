import type { RealFft } from '../kernels/portable/real-fft.js';
import { fastRealFft } from '../kernels/simd/real-fft.js';
import { fromDecibels, nextPowerOfTwo } from '../shared/arithmetic.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { largest, magnitudeResponse } from './magnitude.js';
import { copyRow, type TapRow } from './taps.js';

/** A gain at each FFT bin from 0 Hz to the Nyquist frequency. */
export interface SampledGain {
  /** The gains as linear factors. */
  readonly levels: Float64Array;
  /** The natural logarithms of `levels`. */
  readonly logLevels: Float64Array;
}

/**
 * Returns the first `length` values of the inverse FFT of a real, even spectrum, multiplied by `scale`. `bins` holds
 * the spectrum from 0 Hz to the Nyquist frequency. For such a spectrum, a forward FFT can serve as the inverse.
 */
export function invertEven(bins: Float64Array, length: number, scale: number, fft: RealFft): Float64Array {
  const size = 2 * (bins.length - 1);
  const whole = new Float64Array(size);
  whole.set(bins);
  const mirrored = whole.subarray(size / 2);
  mirrored.set(bins.subarray(1));
  mirrored.reverse();
  const transformed = fft(whole, size);
  const values = new Float64Array(length);
  const factor = scale / size;
  for (let time = 0; time < length; time++) values[time] = factor * transformed[2 * time];
  return values;
}

/**
 * Returns the first `length` values of the causal signal whose spectrum has the given real parts. The inverse FFT of
 * the real parts is the signal's even part. Doubling its values after time 0 gives the causal signal.
 */
function causalFrom(realParts: Float64Array, length: number, fft: RealFft): Float64Array {
  const values = invertEven(realParts, length, 2, fft);
  values[0] /= 2;
  return values;
}

/**
 * Computes the first `length` taps of a minimum-phase filter from its gain, by the real cepstrum method. The generator
 * yields between FFTs, so that the caller can spread the work over several tasks.
 */
export function* fromGain({ levels, logLevels }: SampledGain, length: number, fft: RealFft): Steps<Float64Array> {
  const half = levels.length - 1;
  const cepstrum = causalFrom(logLevels, half + 1, fft);
  cepstrum[half] /= 2;
  yield;
  // The imaginary part of the cepstrum's spectrum is the phase.
  const realParts = realPartsOf(levels, fft(cepstrum, 2 * half));
  yield;
  return causalFrom(realParts, length, fft);
}

/** Returns the real part of a spectrum, from its magnitudes and from the phases in `logSpectrum`. */
function realPartsOf(levels: Float64Array, logSpectrum: Float64Array): Float64Array {
  const realParts = new Float64Array(levels.length);
  for (let bin = 0; bin < levels.length; bin++) realParts[bin] = levels[bin] * Math.cos(logSpectrum[2 * bin + 1]);
  return realParts;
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
  const levels = magnitudeResponse(taps, size, fft);
  yield;
  const lift = floor * largest(levels);
  if (lift === 0) return taps;
  const logLevels = new Float64Array(levels.length);
  for (let bin = 0; bin < levels.length; bin++) {
    levels[bin] = Math.sqrt(levels[bin] ** 2 + lift ** 2);
    logLevels[bin] = Math.log(levels[bin]);
  }
  yield;
  return yield* fromGain({ levels, logLevels }, taps.length, fft);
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
