import { powerOfTwoFft } from '../kernels/portable/double-fft.js';
import { nextPowerOfTwo, sampled } from '../shared/arithmetic.js';
import { runSteps, type Steps } from '../shared/steps.js';
import { largest, magnitudeResponse } from './magnitude.js';
import { copyRow, type TapRow } from './taps.js';

/** The minimum-phase response whose natural log of gain is `logGain` at each bin up to `size / 2`, through the cepstrum. */
export function* fromLogGain(logGain: (bin: number) => number, size: number, length: number): Steps<Float64Array> {
  const fft = powerOfTwoFft(size);
  const real = new Float64Array(size);
  const complex = new Float64Array(2 * size);
  for (let bin = 0; bin <= size / 2; bin++) real[bin] = real[(size - bin) % size] = logGain(bin);
  // The log magnitude is even, so its forward FFT is its cepstrum.
  fft.realTransform(complex, real);
  yield;
  real.fill(0);
  for (let time = 0; time <= size / 2; time++)
    real[time] = (complex[2 * time] * (time % (size / 2) === 0 ? 1 : 2)) / size;
  fft.realTransform(complex, real);
  yield;
  // A causal response is twice the inverse of its spectrum's real part, which is even too.
  for (let bin = 0; bin <= size / 2; bin++)
    real[bin] = real[(size - bin) % size] = Math.exp(complex[2 * bin]) * Math.cos(complex[2 * bin + 1]);
  fft.realTransform(complex, real);
  return sampled(length, (time) => (complex[2 * time] * (time === 0 ? 1 : 2)) / size);
}

/**
 * Spectral factorization. Adding `floor` in power lifts the zeros off the unit circle; the higher
 * it is, the sooner the cepstrum dies away, and the smaller `size` may be.
 */
export function* factorMinimumPhase(taps: Float64Array, floor: number, size: number): Steps<Float64Array> {
  const gains = magnitudeResponse(taps, size);
  yield;
  const lift = floor * largest(gains);
  return lift === 0 ? taps : yield* fromLogGain((bin) => Math.log(gains[bin] ** 2 + lift ** 2) / 2, size, taps.length);
}

/** Taps of the same length and magnitude response, with their energy as early as it can be. */
export function minimumPhase(taps: TapRow): Float64Array {
  const row = copyRow('taps', taps);
  const size = nextPowerOfTwo(Math.max(2 ** 17, 4 * row.length, Math.min(2 ** 21, 512 * row.length)));
  return runSteps(factorMinimumPhase(row, 1e-8, size));
}
